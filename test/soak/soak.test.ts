import fc from "fast-check";
import { Children, consumersRecover, nothingCrashed, nothingIsLost } from "./checks";
import { OTHER_FAULTS, SERVER_FAULTS } from "./faults";
import { Growth } from "./growth";
import { startHouse } from "./house";

const minutes = Number(process.env.SOAK_MINUTES);
const seed = Number(process.env.SOAK_SEED);
const say = (line) => process.stdout.write(`${line}\n`);

let draws = 0;
function between(low, high) {
  const [share] = fc.sample(fc.noBias(fc.nat(2 ** 30)), { seed: seed * 100_003 + draws++, numRuns: 1 });
  return low + ((high - low) * share) / 2 ** 30;
}

const shuffled = (faults) =>
  Object.entries(faults)
    .map((fault) => ({ fault, place: between(0, 1) }))
    .sort((a, b) => a.place - b.place)
    .map(({ fault }) => fault);

test(
  `${minutes} minutes of faults, with seed ${seed}`,
  async () => {
    const house = await startHouse(30 + Math.ceil(minutes * 10));
    const [children, growth, began] = [new Children(), new Growth(), performance.now()];
    house.children = children;
    const elapsed = () => (performance.now() - began) / 60_000;
    let count = 0;

    async function suffer(name, fault) {
      say(`${elapsed().toFixed(1).padStart(5)} min  ${name}`);
      const viewer = await house.porch.stream();
      await viewer.more(1);
      children.note(house);
      await fault(house, between);
      await consumersRecover(house, viewer);
      await viewer.stop();
      nothingCrashed(house);
      await nothingIsLost(house);
      await children.noneIsOrphaned(house);
      count++;
    }

    /** Whole rounds, so that even the shortest run meets every fault. */
    async function rounds(faults, untilMinute, afterEach) {
      do {
        for (const fault of shuffled(faults)) await suffer(...fault).then(afterEach);
      } while (elapsed() < untilMinute);
    }

    try {
      // Growth shows only in a process that lives on, so the server is killed in the first third alone.
      await rounds({ ...SERVER_FAULTS, ...OTHER_FAULTS }, minutes / 3);
      await rounds(OTHER_FAULTS, minutes, () => growth.sample(house));
    } catch (error) {
      for (const name of ["server", "red", "homebridge"])
        say(`\n${name} last said:\n${house[name].output.replace(/^(PROBE|GAUGE) .*\n/gm, "").slice(-1500)}`);
      throw error;
    } finally {
      children.note(house);
      await house.close();
    }
    await children.noneIsOrphaned(house);

    say(`\n${count} faults and ${house.clips.length} clips in ${elapsed().toFixed(1)} minutes`);
    for (const { program, what, first, last } of growth.rows) say(`${program} ${what}: ${first} to ${last}`);
    expect(growth.rows.filter(({ hasGrown }) => hasGrown)).toEqual([]);
  },
  (minutes + 15) * 60_000,
);

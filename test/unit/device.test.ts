import { Device } from "../../core/device/device";
import { Lamp } from "../../core/device/lamp";
import { Mount } from "../../core/device/mount";
import { UnavailableError } from "../../core/errors";
import { fullRanges } from "../../core/protocol/capabilities";

function makeDevice({ tilt = async () => undefined } = {}) {
  const levels = [];
  const device = new Device({});
  device.add(new Lamp(async (percent) => void levels.push(percent)));
  const mount = device.add(new Mount());
  mount.add("pan", async () => undefined, {});
  mount.add("tilt", tilt, {});
  return { device, levels };
}

const fail = () => Promise.reject(new UnavailableError("It is unplugged."));

test.each(["check", "persist"])("a feature that refuses in %s stops the whole change", async (step) => {
  const { device, levels } = makeDevice();
  device.add({ controls: fullRanges(["recording"]), [step]: fail });
  const error = await device.set({ lamp: 50, pan: 10, recording: true }).catch((refusal) => refusal);
  expect([error.message, error.applied]).toEqual(["It is unplugged.", undefined]);
  expect([levels, device.state.pan]).toEqual([[], 90]);
});

test("where hardware fails halfway, the error lists what was applied", async () => {
  const { device } = makeDevice({ tilt: fail });
  await expect(device.set({ lamp: 50, pan_by: 5, tilt: 10 })).rejects.toMatchObject({
    code: "unavailable",
    message: "It is unplugged. Applied all the same: lamp, pan_by.",
    applied: ["lamp", "pan_by"],
  });
  expect(device.state).toMatchObject({ lamp: 50, pan: 95, tilt: 90 });
});

test("changes begin in order, also behind a slow save, and do not wait for a move", async () => {
  const { device, levels } = makeDevice();
  let finishSaving;
  const saving = new Promise((resolve) => (finishSaving = resolve));
  device.add({ persist: ({ lamp }) => (lamp === 1 ? saving : undefined) });
  const move = device.set({ pan: 0, speed: 1 });
  const changes = [1, 2].map((lamp) => device.set({ lamp }));
  setImmediate(finishSaving);
  await Promise.all(changes);
  expect([levels, device.state.moving]).toEqual([[1, 2], true]);
  await Promise.all([device.close(), move]);
});

test("a slow check holds up the changes of its own features, in order, and no others", async () => {
  const { device, levels } = makeDevice();
  let finishChecking;
  const checking = new Promise((resolve) => (finishChecking = resolve));
  device.add({ controls: fullRanges(["recording"]), check: () => checking });
  const changes = [device.set({ recording: true, lamp: 1 }), device.set({ lamp: 2 })];
  expect(await device.set({ pan: 91 })).toMatchObject({ pan: 91 });
  expect(levels).toEqual([]);
  finishChecking();
  await Promise.all(changes);
  expect(levels).toEqual([1, 2]);
});

test("later changes wait for one that switches another server's source", async () => {
  const { device, levels } = makeDevice();
  const sources = [];
  const apply = ({ source }) => new Promise(setImmediate).then(() => void sources.push(source));
  device.add({ isRemote: true, controls: { source: { choices: ["a", "b"] } }, apply });
  await Promise.all(
    [{ source: "a", lamp: 1 }, { source: "b" }, { lamp: 2 }].map((change) => device.set(change)),
  );
  expect([sources, levels]).toEqual([
    ["a", "b"],
    [1, 2],
  ]);
});

import { setTimeout as sleep } from "node:timers/promises";
import { cpuPercent } from "../shared/cpu";
import { residentMb } from "../shared/memory";
import type { Row } from "../shared/report";
import { descendantsOf } from "../shared/support";
import { Crowd } from "./crowd";
import { channelOf, makeFilm, startPi } from "./stage";
import type { Pi } from "./stage";

/** The camera stops after 3 s. V8 tidies its heap once, some 30 s into a quiet spell. */
const REST_MS = 40_000;
const WINDOW_MS = 15_000;

async function atRest(setting: string, { pid }: Pi): Promise<Row[]> {
  const children = descendantsOf(pid).length;
  const cpu = await cpuPercent(pid, WINDOW_MS);
  return [
    { measure: "Child processes", setting, unit: "", ours: [children], atMost: 0 },
    { measure: "CPU", setting, unit: "%", ours: [cpu], atMost: 0.2 },
    { measure: "Resident memory", setting, unit: "MB", ours: [residentMb(pid)], atMost: 85 },
  ];
}

/** Two servers with nothing to do: one that was never watched, and one whose viewers have left. */
export async function idle(): Promise<Row[]> {
  const film = await makeFilm();
  const [fresh, used, crowd] = [await startPi(film), await startPi(film), new Crowd(film)];
  await crowd.during(channelOf(used, "/ws"), 50, () => sleep(10_000));
  crowd.close();
  await sleep(REST_MS);
  const rows = await Promise.all([atRest("never watched", fresh), atRest("after 50 viewers", used)]);
  await Promise.all([fresh.stop(), used.stop()]);
  return rows.flat();
}

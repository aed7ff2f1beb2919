import { setTimeout as sleep } from "node:timers/promises";
import { SERVICE_ENVIRONMENT } from "../../camera-server/service/unit";
import { cpuPercent } from "../shared/cpu";
import { residentMb } from "../shared/memory";
import type { Row } from "../shared/report";
import { interleaved } from "../shared/statistics";
import { descendantsOf } from "../shared/support";
import { Crowd } from "./crowd";
import { channelOf, makeFilm, startPi } from "./stage";
import type { Pi } from "./stage";

/** The camera stops after 3 s. V8 tidies its heap once, some 30 s into a quiet spell. */
const REST_MS = 40_000;
const WINDOW_MS = 15_000;
/** Memory depends on when V8 last collected garbage, so one server is too small a sample. */
const WATCHED_SERVERS = 3;

async function atRest(setting: string, servers: Pi[]): Promise<Row[]> {
  const pids = servers.map(({ pid }) => pid);
  const children = pids.map((pid) => descendantsOf(pid).length);
  const cpu = await Promise.all(pids.map((pid) => cpuPercent(pid, WINDOW_MS)));
  return [
    { measure: "Child processes", setting, unit: "", ours: children, atMost: 0 },
    { measure: "CPU", setting, unit: "%", ours: cpu, atMost: 0.2 },
    { measure: "Resident memory", setting, unit: "MB", ours: pids.map(residentMb), atMost: 85 },
  ];
}

/** Servers that were never watched and servers whose viewers have left, plain and with the unit's settings. */
export async function idle(): Promise<Row[]> {
  const film = await makeFilm();
  const crowd = new Crowd(film);
  const watched = async (env?: NodeJS.ProcessEnv): Promise<Pi> => {
    const pi = await startPi(film, env);
    await crowd.during(channelOf(pi, "/ws"), 50, () => sleep(10_000));
    return pi;
  };
  const servers = {
    "never watched, plain serve": [await startPi(film)],
    "never watched, unit's settings": [await startPi(film, SERVICE_ENVIRONMENT)],
    ...(await interleaved(WATCHED_SERVERS, {
      "after 50 viewers, plain serve": () => watched(),
      "after 50 viewers, unit's settings": () => watched(SERVICE_ENVIRONMENT),
    })),
  };
  crowd.close();
  await sleep(REST_MS);
  const rows = await Promise.all(Object.entries(servers).map(([setting, pis]) => atRest(setting, pis)));
  await Promise.all(Object.values(servers).flatMap((pis) => pis.map((pi) => pi.stop())));
  return rows.flat();
}

import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { cpuPercent } from "../shared/cpu";
import { whileDetecting } from "../shared/frame-rates";
import { formatName, makeFootage, MjpegSource } from "../shared/mjpeg-source";
import type { Format } from "../shared/mjpeg-source";
import type { Row } from "../shared/report";
import { folderWith, startProgram, startServer } from "../shared/server-support";
import type { Program, Server } from "../shared/server-support";
import { until } from "../shared/support";
import { connectClient } from "./stage";

/** No faster than both analyse, or `motion` would also decode frames that it never looks at. */
const FEED: Format = { width: 1280, height: 720, fps: 5 };
/** Past the one tidying of its heap that V8 makes some 30 s after a start. */
const WARM_UP_MS = 40_000;
const [WINDOWS, WINDOW_MS] = [7, 5000];

/** Debian's `motion` with all but detection off. It opens no port and writes no file. */
function startPeer(source: MjpegSource): Program {
  const settings = {
    // Its own MJPEG reader costs it less than the one from ffmpeg, which http:// would choose.
    netcam_url: source.url.replace("http", "mjpeg"),
    width: FEED.width,
    height: FEED.height,
    framerate: FEED.fps,
    picture_output: "off",
    movie_output: "off",
    webcontrol_port: 0,
    webcontrol_localhost: "on",
    stream_port: 0,
    stream_localhost: "on",
  };
  const lines = Object.entries(settings).map(([name, value]) => `${name} ${value}\n`);
  const folder = folderWith({ "motion.conf": lines.join("") });
  return startProgram("motion", ["-n", "-c", path.join(folder, "motion.conf")]);
}

/** A server with one viewer, so that it takes the feed whether it detects or not. */
async function startWatched(
  source: MjpegSource,
  detects: boolean,
): Promise<Server & { leave(): Promise<void> }> {
  const server = await startServer({ sources: [source.url] });
  const client = await connectClient(server);
  await client.set({ motion_detection: detects });
  await new Promise((resolve) => client.watch(resolve));
  if (detects) await until(() => client.state.motion, "our server to see motion");
  return Object.assign(server, { leave: () => client.close() });
}

/** What detection adds to a server, beside all of `motion`. The three run during the same windows. */
export async function motion(): Promise<Row[]> {
  const source = await MjpegSource.start(await makeFootage(FEED));
  const [on, off, peer] = [
    await startWatched(source, true),
    await startWatched(source, false),
    startPeer(source),
  ];
  await until(() => peer.output.includes("Motion detected"), "motion to see motion");
  await sleep(WARM_UP_MS);

  const cpu = ({ pid }: Program): Promise<number> => cpuPercent(pid, WINDOW_MS);
  const samples = { added: [] as number[], whole: [] as number[], peer: [] as number[] };
  await whileDetecting(on.pid, 1, async () => {
    for (let window = 0; window < WINDOWS; window++) {
      const [whole, without, theirs] = await Promise.all([cpu(on), cpu(off), cpu(peer)]);
      samples.added.push(whole - without);
      samples.whole.push(whole);
      samples.peer.push(theirs);
    }
  });
  if (!(await on.state()).motion) throw new Error("The server has lost sight of the motion.");

  await Promise.all([on.leave(), off.leave()]);
  await Promise.all([on.stop(), off.stop(), peer.stop("SIGKILL")]);
  source.close();
  const row = { setting: formatName(FEED), unit: "%", peer: samples.peer };
  return [
    { ...row, measure: "CPU that detection adds", ours: samples.added, atMost: 0.5 },
    { ...row, measure: "CPU of the whole server, with a viewer", ours: samples.whole },
  ];
}

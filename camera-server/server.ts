import type { Log } from "../core/log";
import { run } from "../core/media/child";
import { ffmpegMissing, findFfmpeg } from "../core/media/ffmpeg";
import { CONTROLS } from "../core/protocol/controls";
import { PasswordCheck } from "./access/password";
import { buildApp } from "./app";
import { LocalCamera } from "./device/local-camera";
import { listen } from "./listen";
import { Rig } from "./outputs/rig";
import { openSource } from "./sources";
import type { Pose } from "./sources/source";

export interface ServerOptions {
  source: string;
  host?: string;
  port?: number;
  dataDir: string;
  password?: string;
  noAuth: boolean;
  ffmpeg?: string;
}

export interface RunningServer {
  close(): Promise<void>;
}

const AT_REST: Pose = { lamp: 0, pan: CONTROLS.pan.default, tilt: CONTROLS.tilt.default };

async function choosePassword(options: ServerOptions, log: Log): Promise<PasswordCheck | undefined> {
  if (options.noAuth) {
    log.warn("There is no password: anyone who can reach this camera can watch and steer it.");
    return undefined;
  }
  if (options.password !== undefined) return PasswordCheck.of(options.password);
  return PasswordCheck.load(options.dataDir, (password) => {
    process.stdout.write(
      `User: admin\nPassword: ${password}\nNote the password now: it is not shown again.\n`,
    );
  });
}

/** Puts the parts together, and listens. */
export async function startServer(options: ServerOptions, log: Log): Promise<RunningServer> {
  const pose = (): Pose => ({ ...AT_REST, ...rig.pose });
  const ffmpeg = findFfmpeg(options.ffmpeg);
  const source = await openSource(options.source, { ffmpeg, log, pose });
  const rig = source.simulated ? Rig.simulated() : new Rig([]);
  const camera = new LocalCamera(source, rig, log);
  const app = await buildApp({ camera, password: await choosePassword(options, log), log });
  const url = await listen(app, options.host, options.port);
  if ((await run(ffmpeg, ["-version"], { timeoutMs: 10_000 })).spawnError)
    log.warn(ffmpegMissing(ffmpeg).message);
  log.info(`Camera: ${source.model}`);
  log.info(`Listening on ${url}`);
  return {
    async close() {
      await app.close();
      await camera.close();
    },
  };
}

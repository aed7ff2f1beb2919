import { chmodSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import type { CameraClient } from "../../core";
import { atEnd } from "../shared/clean-up";
import { makeFootage } from "../shared/mjpeg-source";
import type { RecordingStream } from "../shared/mjpeg-source";
import { fakePwm, folderWith, pwmGpio, startProgram, startServer } from "../shared/server-support";
import type { Program, Server } from "../shared/server-support";
import { FORMAT, withRoomForStamp } from "./film";
import type { Channel } from "./programs/viewers";

const LAMP = { name: "lamp", pin: 17, frequency: 1000, resolution: 9 };

export interface Film extends RecordingStream {
  file: string;
}

export interface Pi extends Server {
  /** The lamp's duty cycle as its files have it, in percent. */
  duty(): number;
}

export async function makeFilm(): Promise<Film> {
  const jpegs = (await makeFootage(FORMAT)).jpegs.map(withRoomForStamp);
  return { ...FORMAT, jpegs, file: path.join(folderWith({ film: Buffer.concat(jpegs) }), "film") };
}

function nodeArguments(program: string, film: Film): string[] {
  return ["--require", require.resolve("tsx/cjs"), require.resolve(`./programs/${program}`), film.file];
}

/** An exported channel of plain files, so that the server's real writes are timed. Like sysfs, it is in memory. */
function lampChannel(): { args: string[]; duty: () => number } {
  const chip = pwmGpio(LAMP.pin);
  const pwm = fakePwm([chip]);
  const folder = mkdtempSync("/dev/shm/swivelcam-");
  atEnd(() => rmSync(folder, { recursive: true }));
  for (const name of ["period", "duty_cycle", "enable"]) writeFileSync(path.join(folder, name), "0");
  symlinkSync(folder, pwm.channel(chip.device, 0).folder);
  const read = (name: string): number => Number(readFileSync(path.join(folder, name), "utf8"));
  return { args: pwm.args, duty: () => (100 * read("duty_cycle")) / read("period") };
}

/** The built `swivelcam serve`, with a login, a lamp, and a Pi camera that plays `film`. */
export async function startPi(film: Film, env: NodeJS.ProcessEnv = {}): Promise<Pi> {
  const command = [process.execPath, ...nodeArguments("rpicam-vid", film)].map((word) => `'${word}'`);
  const programs = folderWith({ "rpicam-vid": `#!/bin/sh\nexec ${command.join(" ")} "$@"\n` });
  chmodSync(path.join(programs, "rpicam-vid"), 0o755);
  const { args, duty } = lampChannel();
  const server = await startServer({
    sources: ["rpicam"],
    dataDir: folderWith({ "httpd.json": { pwm: [LAMP] } }),
    args,
    env: { ...env, PATH: [programs, process.env.PATH].join(path.delimiter) },
  });
  const answer = await server.patch({ framesize: "HD", frame_rate: film.fps });
  if (!answer.ok) throw new Error(await answer.text());
  return Object.assign(server, { duty });
}

export async function startBareLoop(film: Film): Promise<Program & { channel: Channel }> {
  const program = startProgram(process.execPath, nodeArguments("bare-loop", film));
  const [, port] = await program.printed(/Port (\d+)\./);
  return Object.assign(program, { channel: { port: Number(port), route: "bare" as const } });
}

export function channelOf({ port, headers }: Server, route: "/ws" | "/stream"): Channel {
  return { port, route, ...headers };
}

/** The built client, as a user imports it. */
export function connectClient({ url, login }: Server): Promise<CameraClient> {
  const built = createRequire(__filename)("../../dist/core") as { CameraClient: typeof CameraClient };
  return built.CameraClient.connect(url, login);
}

// The tests' helpers, which carry no types, with the types of what the benchmarks use of them.
import { createRequire } from "node:module";
import type { Size } from "../../core/protocol/frame-sizes";
import { atEnd } from "./clean-up";

export interface ReceivedUnit {
  keyframe: boolean;
  /** When its last packet came, by `performance.now()`. */
  at: number;
}

export interface Viewer {
  /** The moment before SetupEndpoints was written, by `performance.now()`. */
  openedAt: number;
  units: ReceivedUnit[];
  faults: string[];
  more(count: number): Promise<ReceivedUnit[]>;
  requestKeyframe(): void;
  stop(): Promise<void>;
}

export interface HomeCamera {
  snapshot(): Promise<Buffer>;
  stream(): Promise<Viewer>;
  ids(characteristic: "motion"): string[];
}

export interface Controller {
  accessory(name: string): Promise<HomeCamera>;
  accessories(): Promise<HomeCamera[]>;
  follow(ids: string[]): Promise<unknown>;
  close(): Promise<void>;
}

export interface Homebridge {
  pid: number;
  printed(pattern: RegExp): Promise<unknown>;
  controller(): Promise<Controller>;
  ffmpegs(): unknown[];
  stop(signal?: NodeJS.Signals): Promise<unknown>;
  startAgain(): Promise<Homebridge>;
}

export interface HomebridgeOptions {
  pluginFolder?: string;
  platform: Record<string, unknown>;
}

// They hand their cleaning to jest's `afterAll` as they load.
Object.assign(globalThis, { afterAll: atEnd });
const load = createRequire(require.resolve("../../test/support/process"));

export const { descendantsOf } = load("./process") as { descendantsOf: (pid: number) => { pid: number }[] };
export const { startHomebridge } = load("./homebridge") as {
  startHomebridge: (options: HomebridgeOptions) => Promise<Homebridge>;
};
export const { decodeVideo } = load("./srtp-viewer") as { decodeVideo: (units: ReceivedUnit[]) => Size[] };
export const { decode: decodePicture } = load("./pixels") as { decode: (image: Buffer) => Buffer };
export const { until } = load("./wait") as {
  until: <Result>(
    probe: () => Result | false | undefined | Promise<Result | false>,
    what: string,
    deadlineMs?: number,
  ) => Promise<Result>;
};

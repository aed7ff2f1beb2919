// More of the tests' helpers, with types: those that start the server, Node-RED and other programs.
import { createRequire } from "node:module";
import type { ChangeInput } from "../../core/protocol/change";
import type { CameraState } from "../../core/protocol/state";
import "./support";

export interface Program {
  pid: number;
  output: string;
  printed(pattern: RegExp): Promise<string[]>;
  stop(signal?: NodeJS.Signals): Promise<unknown>;
}

export interface ServerOptions {
  sources: string[];
  dataDir?: string;
  args?: string[];
  env?: NodeJS.ProcessEnv;
}

export interface Server extends Program {
  url: string;
  port: number;
  login: { username: string; password: string };
  headers: { authorization: string };
  state(): Promise<CameraState>;
  patch(change: ChangeInput): Promise<Response>;
}

export interface NodeRed extends Program {
  deploy(nodes: object[]): Promise<void>;
  send(id: string, msg: object): Promise<void>;
  ask(id: string): Promise<{ payload: unknown }>;
}

interface PwmTree {
  args: string[];
  channel(device: string, channel: number): { folder: string };
}

const load = createRequire(require.resolve("../../test/support/process"));

export const { folderWith, startProgram } = load("./process") as {
  folderWith: (files: Record<string, string | object>) => string;
  startProgram: (command: string, args: string[]) => Program;
};
export const { startServer } = load("./server") as {
  startServer: (options: ServerOptions) => Promise<Server>;
};
export const { startNodeRed, probe } = load("./node-red") as {
  startNodeRed: () => Promise<NodeRed>;
  probe: (id: string) => object;
};
export const { fakePwm, pwmGpio } = load("./fakes/pwm") as {
  fakePwm: (chips: object[]) => PwmTree;
  pwmGpio: (pin: number) => { device: string };
};
export const { serverPartsLoadedBy } = load("./loaded") as {
  serverPartsLoadedBy: (entry: string) => Promise<string[]>;
};

import { writeFile } from "node:fs/promises";
import type { Camera } from "../../core/camera";
import { systemCodeOf } from "../../core/errors";
import { parseChange } from "../../core/protocol/change";
import { quote } from "../../core/protocol/values";
import { JSON_FLAG, UsageError, defineCommand } from "./command";
import type { FlagValues } from "./command";
import { formatColumns } from "./help";
import { isRecord } from "../../core/util/is-record";

const COMMON_FLAGS = {
  user: { value: "NAME", help: "The user name; admin unless given", fromEnvironment: true },
  password: { value: "TEXT", help: "The camera's password", fromEnvironment: true },
  timeout: { value: "SECONDS", help: "How long to wait for an answer; 15 unless given" },
  json: JSON_FLAG,
} as const;

async function withCamera(
  url: string | undefined,
  flags: FlagValues<typeof COMMON_FLAGS>,
  use: (camera: Camera) => Promise<void> | void,
): Promise<void> {
  if (url === undefined || /^\w+=/.test(url))
    throw new UsageError("Name the camera by its address, such as http://porch.local:8080.");
  const seconds = flags.timeout === undefined ? undefined : Number(flags.timeout);
  if (seconds !== undefined && !(seconds > 0 && seconds <= 3600)) {
    throw new UsageError("--timeout takes a number of seconds, up to 3600.");
  }
  // Loaded here so that the server does not carry an HTTP client.
  const { CameraClient } = await import("../../core/client/camera-client.js");
  const timeoutMs = seconds && Math.ceil(seconds * 1000);
  const camera = await CameraClient.connect(url, {
    username: flags.user,
    password: flags.password,
    timeoutMs,
  });
  try {
    await use(camera);
  } finally {
    await camera.close();
  }
}

function print(values: object, asJson: boolean | undefined): void {
  const rows = Object.entries(values)
    .filter(([, value]) => value !== null)
    .map(([key, value]): [string, string] => [
      key,
      typeof value === "string" ? value : JSON.stringify(value),
    ]);
  console.log(asJson ? JSON.stringify(values) : formatColumns(rows));
}

function readAssignments(word: string): [string, unknown][] {
  const [, key, value] = /^([^={]+)=(.*)$/s.exec(word) ?? [];
  if (key !== undefined) return [[key.trim(), value]];
  try {
    const json: unknown = JSON.parse(word);
    if (isRecord(json)) return Object.entries(json);
  } catch {
    // Reported below, together with the form that most people mean.
  }
  throw new UsageError(`${quote(word)} is neither KEY=VALUE, such as lamp=50, nor a JSON object.`);
}

function rejectExtraOperands(operands: string[]): void {
  if (operands.length > 0) throw new UsageError("This command takes one address, and then only flags.");
}

export const status = defineCommand({
  summary: "Print a camera's state",
  operands: "URL",
  flags: COMMON_FLAGS,
  example: "swivelcam status http://porch.local:8080 --json",
  async run(flags, [url, ...extra]) {
    rejectExtraOperands(extra);
    await withCamera(url, flags, (camera) => print(camera.state, flags.json));
  },
});

export const set = defineCommand({
  summary: "Change the lamp, the servos or the picture",
  operands: "URL KEY=VALUE...",
  flags: COMMON_FLAGS,
  example: "swivelcam set http://porch.local:8080 lamp=50 pan=120",
  async run(flags, [url, ...words]) {
    if (words.length === 0)
      throw new UsageError("Give the camera's address, then what to change, such as lamp=50.");
    const change = parseChange(Object.fromEntries(words.flatMap(readAssignments)));
    await withCamera(url, flags, async (camera) => {
      const state = await camera.set(change);
      const touched = Object.entries(state).filter(([key]) => key in change);
      print(flags.json ? state : Object.fromEntries(touched), flags.json);
    });
  },
});

export const snapshot = defineCommand({
  summary: "Save one picture",
  operands: "URL",
  flags: {
    output: {
      short: "o",
      value: "FILE",
      help: "Where to write it; - is stdout; snapshot-TIME.jpg unless given",
    },
    flash: { help: "Light the lamp for the picture" },
    "no-flash": { help: "Leave the lamp as it is, even with autolamp on" },
    ...COMMON_FLAGS,
  },
  example: "swivelcam snapshot http://porch.local:8080 -o porch.jpg",
  async run(flags, [url, ...extra]) {
    rejectExtraOperands(extra);
    if (flags.flash && flags["no-flash"]) throw new UsageError("Give --flash or --no-flash, not both.");
    if (flags.json && flags.output === "-")
      throw new UsageError("--json and -o - both need stdout. Name a file.");
    await withCamera(url, flags, async (camera) => {
      const { data, ...picture } = await camera.snapshot({ flash: flags["no-flash"] ? false : flags.flash });
      if (flags.output === "-") return void process.stdout.write(data);
      const file =
        flags.output ?? `snapshot-${new Date(picture.timestamp).toISOString().replaceAll(":", "-")}.jpg`;
      await writeFile(file, data).catch((error: unknown) => {
        throw new Error(
          `Cannot write ${file} (${systemCodeOf(error) ?? "failed"}). Choose another place with -o.`,
        );
      });
      if (flags.json) print({ file, bytes: data.length, ...picture }, true);
      else console.log(`Saved ${file} (${picture.width}x${picture.height})`);
    });
  },
});

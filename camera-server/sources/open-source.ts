import { RefusedError } from "../../core/errors";
import { openAuto } from "./auto";
import { openFile } from "./file";
import { openRpicam } from "./rpicam";
import { openRtsp } from "./rtsp";
import { openSim } from "./sim/simulator";
import { invalidSource } from "./source";
import type { Source, SourceContext } from "./source";
import { openV4l2 } from "./v4l2";

interface Kind {
  usage: string;
  /** @param argument what follows the first colon, or "" */
  open(argument: string, context: SourceContext): Source | Promise<Source>;
}

const KINDS: Record<string, Kind> = {
  auto: { usage: "auto", open: (argument, context) => openAuto(argument, context) },
  sim: { usage: "sim", open: openSim },
  rpicam: { usage: "rpicam[:N]", open: openRpicam },
  v4l2: { usage: "v4l2:DEVICE", open: openV4l2 },
  file: { usage: "file:PATH", open: openFile },
  rtsp: { usage: "rtsp://…", open: (rest, context) => openRtsp(`rtsp:${rest}`, context) },
  rtsps: { usage: "rtsps://…", open: (rest, context) => openRtsp(`rtsps:${rest}`, context) },
};

/** Past its first word, a mistyped address may hold a password anywhere. */
function safeToShow(spec: string): string {
  if (spec.startsWith("/dev/")) return spec;
  return spec.replace(/(:\/*|[?#;&=]).*/s, "$1…").replace(/.*@/s, "…@");
}

function refusal(spec: string): RefusedError {
  const accepts = Object.values(KINDS)
    .map(({ usage }) => usage)
    .concat("http://…")
    .join(", ");
  const shown = safeToShow(spec);
  let cure = `Use one of: ${accepts}.`;
  if (spec.startsWith("/dev/")) cure = `For a USB camera, write v4l2:${shown}.`;
  else if (shown === spec && /^[^:]+\.[a-z]\w+$/i.test(spec)) cure = `To play a file, write file:${shown}.`;
  return new RefusedError(`"${shown}" is not a source. ${cure}`, { parameter: "source", accepts });
}

/** The source that a `--source` names. A camera that is absent opens all the same, and has a `problem`. */
export async function openSource(spec: string, context: SourceContext): Promise<Source> {
  const [written = "", ...rest] = spec.split(":");
  const name = written.toLowerCase();
  const kind = Object.hasOwn(KINDS, name) ? KINDS[name] : undefined;
  if (!kind) throw refusal(spec);
  const argument = rest.join(":");
  // As a path it would be shown whole, with its password.
  if (["file", "v4l2"].includes(name) && /^[a-z]+:\/\//i.test(argument)) {
    throw invalidSource(`${name}: takes a path. Give a network address without "${name}:".`);
  }
  return kind.open(argument, context);
}

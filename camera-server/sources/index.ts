import { RefusedError } from "../../core/errors";
import { openAuto } from "./auto";
import { openFile } from "./file";
import { hidePasswords } from "./passwords";
import { openRpicam } from "./rpicam";
import { openRtsp } from "./rtsp";
import { openSim } from "./sim";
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

function refusal(spec: string): RefusedError {
  const accepts = Object.values(KINDS)
    .map(({ usage }) => usage)
    .concat("http://…")
    .join(", ");
  const shown = hidePasswords(spec);
  let cure = `Use one of: ${accepts}.`;
  if (spec.startsWith("/dev/")) cure = `For a USB camera, write v4l2:${shown}.`;
  else if (/^[^:]+\.[a-z]\w+$/i.test(spec)) cure = `To play a file, write file:${shown}.`;
  return new RefusedError(`"${shown}" is not a source. ${cure}`, { parameter: "source", accepts });
}

/** The source that a `--source` names. A camera that is absent opens all the same, and its captures fail. */
export async function openSource(spec: string, context: SourceContext): Promise<Source> {
  const [written = "", ...rest] = spec.split(":");
  const name = written.toLowerCase();
  const kind = Object.hasOwn(KINDS, name) ? KINDS[name] : undefined;
  if (!kind) throw refusal(spec);
  return kind.open(rest.join(":"), context);
}

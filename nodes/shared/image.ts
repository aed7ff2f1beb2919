import type { NodeMessage } from "node-red";
import type { Frame } from "../../core/camera";
import type { CameraState } from "../../core/protocol/state";
import { parseChoice } from "./evaluate";
import { isRecord } from "../../core/util/is-record";

/** These describe the payload that the picture replaces. */
const STALE_HEADER = /^(content-(type|length|encoding)|transfer-encoding|etag)$/i;
/** An http request node marks the headers of its response with this one. */
const RESPONSE_MARK = "x-node-red-request-node";
const OUR_FILE_NAME = /^[\p{L}\p{M}\p{N}-]+_\d{8}T\d{6}\.\d{3}Z\.jpg$/u;

const FORMATS = {
  buffer: { type: "image/jpeg", encode: (jpeg: Buffer) => jpeg },
  base64: { type: "text/plain", encode: (jpeg: Buffer) => jpeg.toString("base64") },
  dataUrl: {
    type: "text/plain",
    encode: (jpeg: Buffer) => `data:image/jpeg;base64,${jpeg.toString("base64")}`,
  },
};
export type ImageFormat = keyof typeof FORMATS;

export function parseFormat(value: unknown): ImageFormat {
  return parseChoice("format", value, FORMATS, "buffer");
}

/** Puts a picture in a message, in the form that the file, HTTP, MQTT and e-mail nodes take. */
export function withImage(
  msg: NodeMessage,
  frame: Frame,
  { name, rotate = 0 }: Pick<CameraState, "name" | "rotate">,
  format: ImageFormat = "buffer",
): NodeMessage {
  const { data, width, height, timestamp } = frame;
  // A name left by an earlier picture must not make this one overwrite it.
  const isNamed = typeof msg.filename === "string" && msg.filename && !OUR_FILE_NAME.test(msg.filename);
  return Object.assign(msg, {
    payload: FORMATS[format].encode(data),
    headers: { ...headersToKeep(msg.headers), "content-type": FORMATS[format].type },
    filename: isNamed ? msg.filename : fileName(name, timestamp),
    image: { width, height, timestamp, rotate },
  });
}

function headersToKeep(headers: unknown): Record<string, unknown> {
  if (!isRecord(headers) || RESPONSE_MARK in headers) return {};
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !STALE_HEADER.test(name)));
}

/** Sorts by time, and is a plain name on every file system whatever the camera is called. */
function fileName(cameraName: string, timestamp: number): string {
  const words = cameraName.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? ["camera"];
  return `${words.join("-")}_${new Date(timestamp).toISOString().replace(/[-:]/g, "")}.jpg`;
}

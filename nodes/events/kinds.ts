/**
 * What an events node can send, by `msg.topic`, with the words for its dialog. Each type of `CameraEvent` needs
 * a row here, and its payload in `payloadOf`.
 */
export const KINDS = {
  online: "The camera comes online",
  offline: "The camera goes offline",
  state: "Its state changes",
  serial: "Serial text arrives",
  motion: "Motion begins or ends",
  recording: "A recording starts, ends or fails",
  doorbell: "The doorbell rings",
};

export type Kind = keyof typeof KINDS;
export const KIND_NAMES = Object.keys(KINDS) as Kind[];

/** The words of a list, or of text with commas or spaces between them. */
export function wordsIn(value: unknown): string[] {
  const text = Array.isArray(value) ? value.join() : typeof value === "string" ? value : "";
  return text.split(/[\s,]+/).filter(Boolean);
}

/** Asking for motion keeps the camera running, so it is never asked for by default. */
export const DEFAULT_KINDS = KIND_NAMES.filter((kind) => kind !== "motion");

export function isLeftOut(value: unknown): boolean {
  return value === undefined || value === null || value === "";
}

/** The kinds that a flow asks for. */
export function storedKinds(value: unknown): string[] {
  return isLeftOut(value) ? DEFAULT_KINDS : wordsIn(value);
}

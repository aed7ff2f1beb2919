import { createHash } from "node:crypto";

const MAX_ID_LENGTH = 64;

export function shortHash(text: string, length: number): string {
  return createHash("sha256").update(text).digest("hex").slice(0, length);
}

/**
 * Any text as one level of a topic, in the letters that Home Assistant allows. Users' automations depend on the
 * result: how it is derived must never change.
 */
export function topicId(text: string): string {
  const unaccented = text.normalize("NFKD").replace(/\p{M}/gu, "");
  const plain = unaccented
    .replace(/[^\w-]+/g, " ")
    .trim()
    .replaceAll(" ", "_");
  if (plain && plain.length <= MAX_ID_LENGTH && /^[ -~]*$/.test(unaccented)) return plain;
  // The hash keeps apart names that differ only in the dropped characters.
  return `${plain.slice(0, MAX_ID_LENGTH - 7) || "camera"}_${shortHash(text.normalize("NFC"), 6)}`;
}

/** The topic names of one camera. */
export class Topics {
  readonly base: string;
  /** Names the camera among all on the broker. */
  readonly deviceId: string;

  constructor(prefix: string, id: string) {
    this.base = `${prefix}/${topicId(id)}`;
    this.deviceId = `${topicId(prefix)}_${topicId(id)}`;
  }

  of(name: string): string {
    return `${this.base}/${name}`;
  }
}

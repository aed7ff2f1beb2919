import { isUtf8 } from "node:buffer";

const CURLY_QUOTE = /[‘’‚‛“”„‟«»″＂]/u;
const ODD_SPACE = /(?! )\p{Zs}/u;
const STRING_OR_COMMENT = /"(?:[^"\\]|\\.)*(?:"|$)|\/\/.*|\/\*.*?(?:\*\/|$)/g;

/** What word processors, phones and web pages put in the place of JSON's own characters. */
const LOOKALIKES: readonly [pattern: RegExp, name: string, cure: string][] = [
  [CURLY_QUOTE, "a curly quote", 'use straight quotes (")'],
  [/[\u00A0\u2007\u202F]/u, "a non-breaking space", "use an ordinary space"],
  [ODD_SPACE, "a special space", "use an ordinary space"],
  [/[\p{Cf}\p{Zl}\p{Zp}]/u, "an invisible character", "type the line again"],
  [/(?!-)[\p{Pd}−]/u, "a long dash", "use a plain minus (-)"],
  [/[，：｛｝［］]/u, "a full-width punctuation mark", "use the plain one"],
  [/`/u, "a backtick", "remove it"],
  [/'/u, "a single quote", 'use double quotes (")'],
];

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}

/** Names the character in a line of JSON that looks right and is not. It never quotes the line. */
export function lookalikeIn(line: string): string | undefined {
  const bare = line.replace(STRING_OR_COMMENT, "");
  // A string that is closed with a curly quote runs on, and leaves an odd number of straight ones.
  const isUnclosed = line.replace(/\\.|[^"]/g, "").length % 2 === 1;
  for (const [pattern, name, cure] of LOOKALIKES) {
    const found = pattern.exec(isUnclosed && pattern === CURLY_QUOTE ? line : bare)?.[0];
    if (!found) continue;
    const code = `U+${(found.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0")}`;
    return `it has ${name} (${/[\p{Z}\p{C}]/u.test(found) ? code : found}), so ${cure}`;
  }
  return undefined;
}

/**
 * Decodes UTF-8 or UTF-16. JSON begins with an ASCII character, so a zero byte beside it gives UTF-16 away even
 * without a BOM. `badLine` is where the bytes turn out to be neither.
 */
export function decodeText(bytes: Buffer): { text: string; badLine?: number } {
  const [first, second] = bytes;
  const isLittleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  if ((isLittleEndian || isBigEndian) && bytes.length % 2 === 0) {
    const littleEndian = isBigEndian ? Buffer.from(bytes).swap16() : bytes;
    return { text: littleEndian.toString("utf16le").replace(/^\uFEFF/, "") };
  }
  const text = bytes.toString("utf8").replace(/^\uFEFF+/, "");
  return isUtf8(bytes) ? { text } : { text, badLine: lineAt(text, text.indexOf("\uFFFD")) };
}

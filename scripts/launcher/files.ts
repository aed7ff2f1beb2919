import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import path from "node:path";
import { z } from "zod";
import { messageOf } from "../../core/errors";
import { ROOT } from "../tools";

export const DATA = path.join(ROOT, ".data");

/** Replaces a file in one step, so that a power cut leaves the old one or the new. */
export function writePrivate(file: string, text: string): void {
  mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  writeFileSync(`${file}.new`, text, { mode: 0o600, flush: true });
  renameSync(`${file}.new`, file);
}

export function writeJson(file: string, value: unknown): void {
  writePrivate(file, `${JSON.stringify(value, null, 2)}\n`);
}

/** Returns undefined for a file that does not exist. A damaged one is reported, never replaced. */
export function readJson<Value>(file: string, schema: z.ZodType<Value>): Value | undefined {
  if (!existsSync(file)) return undefined;
  try {
    return schema.parse(JSON.parse(readFileSync(file, "utf8")));
  } catch (error) {
    // JSON.parse quotes the text around a fault, which may be a password.
    const syntax = error instanceof SyntaxError ? "It is not valid JSON." : messageOf(error);
    const reason = error instanceof z.ZodError ? z.prettifyError(error) : syntax;
    throw new Error(`Cannot use ${file}. Correct it, or move it away to start afresh.\n${reason}`);
  }
}

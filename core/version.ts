import { readFileSync } from "node:fs";
import path from "node:path";
import { z } from "zod";

export function packageVersion(): string {
  const text = readFileSync(path.join(__dirname, "../../package.json"), "utf8");
  return z.object({ version: z.string() }).parse(JSON.parse(text)).version;
}

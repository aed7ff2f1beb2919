import { parseArgs } from "node:util";

const USAGE = "Give numbers, as in: npm run soak -- --minutes 30 --seed 7";

/** Hands the soak its options, and gives the command that puts it where it may mount a small disk to fill. */
export function prepareSoak(args: string[]): [program: string, ...args: string[]] {
  const options = {
    minutes: { type: "string", default: "30" },
    seed: { type: "string", default: "1" },
  } as const;
  const { minutes, seed } = parseArgs({ args, options }).values;
  if (!/^\d+(\.\d+)?$/.test(minutes) || !/^\d{1,4}$/.test(seed)) throw new Error(USAGE);
  if (process.platform !== "linux") throw new Error("The soak needs Linux.");
  Object.assign(process.env, { SOAK_MINUTES: minutes, SOAK_SEED: seed });
  return ["unshare", "--mount", ...(process.getuid?.() === 0 ? [] : ["--map-root-user"]), process.execPath];
}

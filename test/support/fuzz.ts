import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { CameraError } from "../../core/errors";

const { FUZZ_SEED = "1", FUZZ_TIMES = "1" } = process.env;

/** fast-check's options. `FUZZ_SEED` and `FUZZ_TIMES` search elsewhere, and longer. */
export const runs = (count) => ({ seed: Number(FUZZ_SEED), numRuns: count * Number(FUZZ_TIMES) });

/** What `parse` gives, or undefined if it throws a typed error. Any other error fails the test. */
export function attempt(parse, refused) {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof CameraError)) throw error;
    refused?.(error);
    return undefined;
  }
}

/** Valid samples with a few pieces written over them, put in or taken out, and sometimes cut short. */
function edited(samples, piece, join) {
  const edit = fc.tuple(fc.noBias(fc.nat()), piece, fc.constantFrom("over", "over", "in", "out"));
  const end = fc.oneof({ arbitrary: fc.constant(undefined), weight: 5 }, fc.noBias(fc.nat()));
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(edit, { maxLength: 3 }), end)
    .map(([sample, edits, cut]) => {
      const whole = edits.reduce((data, [place, added, how]) => {
        const at = place % (data.length + 1);
        const rest = data.slice(how === "in" ? at : at + added.length);
        return join([data.slice(0, at), ...(how === "out" ? [] : [added]), rest]);
      }, sample);
      return cut === undefined ? whole : whole.slice(0, cut % (whole.length + 1));
    });
}

/** `markers`, in hex, are the bytes that mean something in the format. */
export function damagedBytes(samples, markers = []) {
  const piece = fc.oneof(
    fc.uint8Array({ minLength: 1, maxLength: 4 }),
    fc.constantFrom("00", "ff", "00000000", "ffffffff", ...markers).map((hex) => Buffer.from(hex, "hex")),
  );
  return edited(samples, piece, (parts) => Buffer.concat(parts));
}

/** `words` are the texts that mean something in the format. */
export function damagedText(samples, words = []) {
  const piece = fc.oneof(
    fc.string({ unit: "binary", minLength: 1, maxLength: 2 }),
    fc.constantFrom(...'0159 -.,:;/\\"@#?%=[]{}\n\0é', "\ud800", "9".repeat(400), ...words),
  );
  return edited(samples, piece, (parts) => parts.join(""));
}

/** Any JSON value. JavaScript cannot turn an object with its own `toString` into text or a number. */
export const oddJson = fc.oneof(
  fc.jsonValue({ maxDepth: 1 }),
  fc.integer({ min: -2, max: 300 }),
  fc.constantFrom({ toString: 0 }, [{ toString: 0 }], "Infinity", "1e999", "12", "", [], null, 1e308),
);

/** A valid JSON value in which some values, at any depth, are replaced. */
export function damagedJson(sample) {
  if (typeof sample !== "object") return fc.oneof({ arbitrary: fc.constant(sample), weight: 3 }, oddJson);
  const inner = Array.isArray(sample)
    ? fc.tuple(...sample.map(damagedJson))
    : fc.record(Object.fromEntries(Object.entries(sample).map(([key, value]) => [key, damagedJson(value)])));
  return fc.oneof({ arbitrary: inner, weight: 10 }, oddJson);
}

export const chunkSizes = fc.array(
  fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 5000 })),
  {
    minLength: 1,
  },
);

export function cut(data, sizes) {
  const chunks = [];
  for (let at = 0; at < data.length; at += chunks.at(-1).length) {
    chunks.push(data.subarray(at, at + sizes[chunks.length % sizes.length]));
  }
  return chunks;
}

/** The MiB of heap and buffers that `work` leaves in use. The caller must keep its parser alive beyond this. */
export function mebibytesKeptBy(work) {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const inUse = () => {
    collect();
    collect({ type: "minor" }); // It waits until the first has freed its buffers.
    const { heapUsed, arrayBuffers } = process.memoryUsage();
    return heapUsed + arrayBuffers;
  };
  const before = inUse();
  work();
  return (inUse() - before) / 2 ** 20;
}

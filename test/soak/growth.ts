import { readdirSync } from "node:fs";
import { descendantsOf } from "../support/process";

/** How much each may rise. Compiled code and the allocator's spare pages account for this much. */
const ALLOWED = { "heap MB": 4, "resident MB": 30, descriptors: 4, children: 1 };

async function measure(program) {
  const from = program.output.length;
  process.kill(program.pid, "SIGURG");
  const { heapUsed, external, rss } = JSON.parse((await program.printed(/GAUGE (\{.*\})/, from))[1]);
  return {
    "heap MB": (heapUsed + external) / 2 ** 20,
    "resident MB": rss / 2 ** 20,
    descriptors: readdirSync(`/proc/${program.pid}/fd`).length,
    children: descendantsOf(program.pid).length,
  };
}

const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** Compares the first third of its samples with the last. */
export class Growth {
  #samples = { server: [], red: [], homebridge: [] };

  async sample(house) {
    for (const [name, samples] of Object.entries(this.#samples)) samples.push(await measure(house[name]));
  }

  get rows() {
    return Object.entries(this.#samples).flatMap(([program, samples]) =>
      Object.entries(ALLOWED).map(([what, allowed]) => {
        const third = Math.ceil(samples.length / 3);
        const [first, last] = [samples.slice(0, third), samples.slice(-third)].map((part) =>
          Number(median(part.map((sample) => sample[what])).toFixed(1)),
        );
        return { program, what, first, last, hasGrown: last - first > allowed };
      }),
    );
  }
}

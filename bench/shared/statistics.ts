export function median(samples: readonly number[]): number {
  const sorted = samples.toSorted((a, b) => a - b);
  const [low, high] = [sorted[(sorted.length - 1) >> 1], sorted[sorted.length >> 1]];
  if (low === undefined || high === undefined) throw new Error("Nothing was measured.");
  return (low + high) / 2;
}

/** How long `work` took, in milliseconds, and its result. */
export async function timed<Result>(work: () => Promise<Result>): Promise<[number, Result]> {
  const start = performance.now();
  const result = await work();
  return [performance.now() - start, result];
}

/** The least sample that `rank` percent of them do not exceed. */
export function percentile(samples: readonly number[], rank: number): number {
  const sample = samples.toSorted((a, b) => a - b)[Math.ceil((rank * samples.length) / 100) - 1];
  if (sample === undefined) throw new Error("Nothing was measured.");
  return sample;
}

/** Takes a sample of each in turn, so that a busy spell of the machine falls on all of them. */
export async function interleaved<Name extends string | number, Sample>(
  rounds: number,
  samplers: Record<Name, () => Promise<Sample>>,
): Promise<Record<Name, Sample[]>> {
  const samples: Record<string, Sample[]> = {};
  for (let round = 0; round < rounds; round++) {
    for (const [name, sampler] of Object.entries<() => Promise<Sample>>(samplers))
      (samples[name] ??= []).push(await sampler());
  }
  return samples as Record<Name, Sample[]>;
}

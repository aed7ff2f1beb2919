import { RefusedError } from "../../core/errors";
import { hideSecrets } from "../../core/util/secrets";
import type { Source } from "./source";

export type SourceNames = Pick<Source, "id" | "aliases">;

/**
 * The ids by which sources are chosen, in their order. Those that look alike once their secrets are hidden get
 * " (2)", " (3)" and so on: a hash of the secret would let anyone test guesses.
 */
export function uniqueIds(sources: readonly SourceNames[]): string[] {
  const ids: string[] = [];
  for (const { id } of sources) {
    let unique = id;
    for (let number = 2; ids.includes(unique); number++) unique = `${id} (${number})`;
    ids.push(unique);
  }
  return ids;
}

/** Today's id of the source that `text` names, by that id or by an alias. */
export function findSourceId(sources: readonly SourceNames[], text: string): string | undefined {
  const ids = uniqueIds(sources);
  return ids.includes(text) ? text : ids[sources.findIndex(({ aliases }) => aliases?.includes(text))];
}

/** The id that release 0.1.0 gave an RTSP camera, which flows may still send. It hides too little to be shown. */
export function formerRtspId(url: URL): string {
  return url.href
    .replace(/^([a-z]+:\/\/)?.*@/is, "$1")
    .replace(/((?:password|passwd|pass|pwd|token|auth)=)[^&;]*/gi, "$1***");
}

/** Takes what was given to `--source`. Addresses that differ only in a secret are different sources. */
export function refuseDuplicates(specs: readonly string[]): void {
  const plain = specs.map((spec) =>
    spec.includes("://") && URL.canParse(spec)
      ? new URL(spec).href
      : spec.replace(/^[^:]*/, (kind) => kind.toLowerCase()),
  );
  const repeated = plain.find((spec, index) => plain.indexOf(spec) < index);
  if (repeated !== undefined)
    throw new RefusedError(`The source ${hideSecrets(repeated)} is given twice. Remove one.`);
}

import { isDeepStrictEqual } from "node:util";

/** For each of our words, the other words that people use for it. */
export type Synonyms = Readonly<Record<string, readonly string[]>>;

export interface UnknownKey {
  key: string;
  likely?: string;
}

export interface KeyFault {
  key: string;
  message: string;
}

export interface KeyMatch {
  /** Every key, the known ones under their proper names. */
  values: Record<string, unknown>;
  /** The keys that are not known, apart from comments. */
  unknown: UnknownKey[];
  /** The known keys that stand more than once with different values. */
  conflicts: string[];
}

/** JSON has no comments, so people write them as keys, or switch a key off with a mark before it. */
const COMMENT_KEY = /^([_#$]|\/\/|(comments?|notes?|remarks?|description|label)$)/i;
const MIN_LENGTH_FOR_ONE_EDIT = 3;
const MIN_LENGTH_FOR_TWO_EDITS = 7;

const folded = (word: string): string =>
  word
    .normalize("NFKC")
    .toLowerCase()
    .replace(/(?<!^)_|[\s\p{Pd}\p{Cf}]/gu, "");

const lettersOf = (word: string): string => folded(word).replace(/[^\p{L}\p{N}]/gu, "");

/** The known word from which `word` differs at most in case, hyphens, underscores and spaces. */
export function properSpelling<Word extends string>(word: string, known: readonly Word[]): Word | undefined {
  const wanted = folded(word);
  return known.find((other) => other === word) ?? known.find((other) => folded(other) === wanted);
}

/** The known word that `word` is a synonym of, or a likely typo of. */
export function likelyMeant<Word extends string>(
  word: string,
  known: readonly Word[],
  synonyms: Synonyms = {},
): Word | undefined {
  const typed = lettersOf(word);
  const synonym = known.find((other) => synonyms[other]?.some((name) => lettersOf(name) === typed));
  if (synonym) return synonym;
  for (const edits of [0, 1, 2]) {
    const minLength = [0, MIN_LENGTH_FOR_ONE_EDIT, MIN_LENGTH_FOR_TWO_EDITS][edits] ?? 0;
    const near = known.find((other) => {
      const letters = lettersOf(other);
      return letters.length >= minLength && isWithinEdits(typed, letters, edits);
    });
    if (near) return near;
  }
  return undefined;
}

/** An edit adds, drops or changes a letter, or swaps two neighbours. */
function isWithinEdits(a: string, b: string, edits: number): boolean {
  if (a === b) return true;
  if (edits === 0 || Math.abs(a.length - b.length) > edits) return false;
  const [restOfA, restOfB] = [a.slice(1), b.slice(1)];
  if (a[0] === b[0]) return isWithinEdits(restOfA, restOfB, edits);
  return (
    isWithinEdits(restOfA, b, edits - 1) ||
    isWithinEdits(a, restOfB, edits - 1) ||
    isWithinEdits(restOfA, restOfB, edits - 1) ||
    (a[0] === b[1] && a[1] === b[0] && isWithinEdits(a.slice(2), b.slice(2), edits - 1))
  );
}

/** Sorts an object's keys. Of several spellings the proper one counts, and of equal spellings the last. */
export function matchKeys(
  entries: readonly (readonly [string, unknown])[],
  known: readonly string[],
  synonyms?: Synonyms,
): KeyMatch {
  const values = new Map<string, unknown>();
  const properlySpelt = new Set<string>();
  const conflicts = new Set<string>();
  for (const [key, value] of entries) {
    const proper = properSpelling(key, known);
    if (proper && values.has(proper) && !isDeepStrictEqual(values.get(proper), value)) conflicts.add(proper);
    if (proper === key) properlySpelt.add(key);
    else if (proper && properlySpelt.has(proper)) continue;
    values.set(proper ?? key, value);
  }
  return {
    values: Object.fromEntries(values),
    unknown: [...values.keys()]
      .filter((key) => !known.includes(key) && !COMMENT_KEY.test(key))
      .map((key) => ({ key, likely: likelyMeant(key, known, synonyms) })),
    conflicts: [...conflicts],
  };
}

/** A sentence to append, with its leading space, or nothing. */
export function didYouMean(likely: string | undefined): string {
  return likely === undefined ? "" : ` Did you mean "${likely}"?`;
}

export function describeUnknown({ key, likely }: UnknownKey): string {
  return `${JSON.stringify(key.slice(0, 40))} is not a setting.${didYouMean(likely)}`;
}

export function describeConflict(key: string): string {
  return `"${key}" is given more than once. Keep only one.`;
}

/** The unknown keys that are nearly ours, and the conflicts. */
export function nearMissesIn({ unknown, conflicts }: KeyMatch): KeyFault[] {
  return [
    ...unknown
      .filter(({ likely }) => likely)
      .map((miss) => ({ key: miss.key, message: describeUnknown(miss) })),
    ...conflicts.map((key) => ({ key, message: describeConflict(key) })),
  ];
}

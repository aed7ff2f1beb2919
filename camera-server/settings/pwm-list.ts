import { isDeepStrictEqual } from "node:util";
import { DEFAULT_PULSES } from "../../core/device/servo";
import { numberOf } from "../../core/util/numbers";
import { properSpelling } from "../../core/config/spelling";
import { withRoles } from "../outputs/output";
import type { OutputConfig } from "../outputs/output";
import * as check from "../outputs/output-check";
import type { Entry, Fault } from "../outputs/output-check";
import type { ConfigFile, Location } from "../storage/config-file";
import { isRecord } from "../../core/util/is-record";

const WIDEST_LIMITS = { min_angle: 0, max_angle: 180, ...DEFAULT_PULSES };
const ALL_SERVOS_OFF = "Until then all servos stay off.";

export interface PwmList {
  /** The outputs that are safe to drive. */
  outputs: OutputConfig[];
  /** Whether the files describe any output, also one that stays off. */
  hasWiring: boolean;
  /** Whether any stays off. */
  hasFaults: boolean;
}

/** The top-level keys that hold a servo's limit, such as `max_angle`, `tilt_max` or `"tilt": { "max": 150 }`. */
function strayLimitsIn(file: ConfigFile): string[] {
  const isLimit = (key: string, value: unknown): boolean => {
    if (!isRecord(value))
      return /^(pan|tilt).?(min|max|limit|range)|^(min|max).?(pan|tilt)/i.test(key) || check.isLimitKey(key);
    // In an object about something else, a bare "max" is not ours.
    return /pan|tilt|servo|limit/i.test(key) && Object.entries(value).some((inner) => isLimit(...inner));
  };
  return file.keys.unknown.map(({ key }) => key).filter((key) => isLimit(key, file.values[key]));
}

/** The top-level keys that describe outputs, rightly or not. Dropping a faulty one would switch a servo on. */
export function wiringKeysIn(file: ConfigFile): string[] {
  const misspelt = file.keys.unknown.filter(({ likely }) => likely === "pwm").map(({ key }) => key);
  return [...("pwm" in file.values ? ["pwm"] : []), ...misspelt, ...strayLimitsIn(file)];
}

/**
 * Reads the `pwm` list of `file`. A servo whose limits or role are in doubt is left out, so that it gets no pulse,
 * and the log says why.
 * @param files all the files that may hold a list, the one that would win last
 */
export function readPwmList(file: ConfigFile, files: readonly ConfigFile[], firstIsLamp: boolean): PwmList {
  const entries = file
    .readList("pwm")
    .map((value, index) => check.readEntry(value, file.entriesAt(["pwm", index]), index));
  const overruled = overruledEntries(file, files, entries);
  const areAllInDoubt = reportDoubtsAboutAll(file, files, entries);

  const doubtful = new Set(entries.filter(check.hasAmbiguousRole));
  const slots = entries.map(({ slot, name }) => slot ?? { pin: -1, frequency: 50, name });
  const roles = withRoles(slots, firstIsLamp).map(({ name }) => name);
  for (const entry of entries) {
    const { name = "" } = entry;
    const likely = check.likelyRole(name);
    // Beside a real "lamp" or "pan", a similar name is that of another output.
    const others = likely === "lamp" ? roles : slots.map((slot) => slot.name);
    if (!likely || others.includes(likely)) continue;
    entry.faults.push(check.misspeltRole(name, likely));
    if (check.isAxis(likely)) doubtful.add(entry);
  }
  const servos = new Set(
    entries.filter(
      (entry, index) => check.isServo(entry, roles[index]) || (doubtful.has(entry) && entry.name !== "lamp"),
    ),
  );
  const { repeats, clashing } = findTwins(entries, servos);
  for (const entry of [...repeats, ...clashing]) doubtful.add(entry);
  const losesRole = (index: number): boolean =>
    doubtful.size > 0 && !slots[index]?.name && check.isAxis(roles[index]);
  const rolesNote = entries.some((entry, index) => losesRole(index) && !doubtful.has(entry))
    ? ' Until then, servos without a "name" are neither pan nor tilt.'
    : "";

  const outputs: OutputConfig[] = [];
  for (const [index, entry] of entries.entries()) {
    const { output, faults } = entry;
    const isServo = servos.has(entry);
    if (isServo && output) faults.push(...check.signalFaults(output), ...tighterLimits(output, overruled));
    const isOff =
      !output ||
      repeats.has(entry) ||
      clashing.has(entry) ||
      (isServo && (areAllInDoubt || faults.length > 0));
    const outcome = `The ${isServo ? "servo" : "output"}${entry.slot ? ` on pin ${entry.slot.pin}` : ""} stays off.`;
    for (const { key, message } of faults) {
      const consequence = isOff ? ` ${outcome}${doubtful.has(entry) ? rolesNote : ""}` : "";
      file.warn(["pwm", index, ...(key === undefined ? [] : [key])], message + consequence);
    }
    if (!isOff) outputs.push({ ...output, name: losesRole(index) ? undefined : roles[index] });
  }
  return { outputs, hasWiring: entries.length > 0, hasFaults: outputs.length < entries.length };
}

/** Entries that share a pin or a name. Where a servo is among them, neither is known to be the right one. */
function findTwins(entries: Entry[], servos: Set<Entry>): { repeats: Set<Entry>; clashing: Set<Entry> } {
  const [repeats, clashing] = [new Set<Entry>(), new Set<Entry>()];
  const fault = (which: string): Fault => ({
    message: `${which} pwm entry has the same pin or name. On a second chip, give a pin of its own and a channel.`,
  });
  for (const [index, entry] of entries.entries()) {
    const { pin, name } = entry.slot ?? {};
    const twin = entries
      .slice(0, index)
      .find(({ slot }) => slot && (slot.pin === pin || (name && slot.name === name)));
    if (!twin) continue;
    repeats.add(entry);
    entry.faults.push(fault("an earlier"));
    const involvesServo = servos.has(entry) || servos.has(twin);
    if (!involvesServo || clashing.has(twin) || isDeepStrictEqual(twin.output, entry.output)) continue;
    clashing.add(twin);
    twin.faults.push(fault("a later"));
  }
  return { repeats, clashing };
}

/** Reports what may be a limit of any servo, and tells whether there is such a thing. */
function reportDoubtsAboutAll(file: ConfigFile, files: readonly ConfigFile[], entries: Entry[]): boolean {
  let isInDoubt = false;
  const report = (where: ConfigFile, at: Location, message: string): void => {
    isInDoubt = true;
    where.warn(at, `${message} ${ALL_SERVOS_OFF}`);
  };
  for (const other of files) {
    for (const key of strayLimitsIn(other))
      report(other, [key], `"${key}" stands outside the "pwm" list. Move the limit into its servo's entry.`);
    for (const { key } of other.keys.unknown) {
      if (properSpelling(key, ["invert", "speed", "release_after_ms"]))
        other.warnIgnored([key], `"${key}" belongs in an entry of the "pwm" list.`);
    }
    if (entries.length > 0 && files.indexOf(other) > files.indexOf(file) && other.mayContain(/pwm/i))
      report(file, ["pwm"], `${other.path} may hold a list that overrides this one. Correct that file.`);
  }
  for (const [index, { keys }] of entries.entries()) {
    const meant = Object.keys(keys.values).map(check.likelyOutputKey);
    if (!meant.includes("pin") && !meant.includes("name") && Object.keys(keys.values).some(check.isLimitKey))
      report(file, ["pwm", index], "This limit has an entry to itself. Move it into its servo's entry.");
  }
  return isInDoubt;
}

/** The entries of the lists that do not count: in the other file, under a misspelt key, or under a repeated one. */
function overruledEntries(
  file: ConfigFile,
  files: readonly ConfigFile[],
  entries: Entry[],
): { entry: Entry; where: string }[] {
  return files.flatMap((other) =>
    other.entriesAt([]).flatMap(([key, list]) => {
      const isPwm = properSpelling(key, ["pwm"]) !== undefined;
      const isNearMiss = other.keys.unknown.some((miss) => miss.key === key && miss.likely === "pwm");
      if (!Array.isArray(list) || !(isPwm || isNearMiss) || isDeepStrictEqual(list, file.values.pwm))
        return [];
      const lost = (list as unknown[]).map((value, index) =>
        check.readEntry(value, isRecord(value) ? Object.entries(value) : [], index),
      );
      const isCovered = ({ output, faults }: Entry): boolean =>
        faults.length === 0 && entries.some((entry) => isDeepStrictEqual(entry.output, output));
      if (isPwm && other !== file && !lost.every(isCovered))
        other.warnIgnored(
          [key],
          `The "pwm" list in ${file.readFrom} overrides this one. Join the two there.`,
        );
      return lost.map((entry) => ({ entry, where: other.readFrom }));
    }),
  );
}

/** The owner may have narrowed a servo's limits in a list that does not count. */
function tighterLimits(output: OutputConfig, overruled: { entry: Entry; where: string }[]): Fault[] {
  return overruled.flatMap(({ entry: { slot, name, keys }, where }) => {
    if (slot?.pin !== output.pin && !(output.name && name === output.name)) return [];
    const tighter = check.LIMIT_KEYS.find((limit) => {
      const key = keys.unknown.find(({ likely }) => likely === limit)?.key ?? limit;
      const [theirs, ours] = [numberOf(keys.values[key]), output[limit] ?? WIDEST_LIMITS[limit]];
      return limit.startsWith("min") ? theirs > ours : theirs < ours;
    });
    return tighter
      ? [{ message: `A second list, in ${where}, sets a tighter "${tighter}". Keep one list.` }]
      : [];
  });
}

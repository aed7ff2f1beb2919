import { errorOfCode, toCameraError } from "../errors";
import type { Change } from "../protocol/change";
import type { CameraState } from "../protocol/state";
import { allSettledOrThrow } from "../util/promises";
import type { Description, Feature } from "./feature";

const APPLIED = / Applied all the same: .*$/;

/** Each feature's share of a change. The rest is meant for the new source, and a new clip is to show the rest. */
export function sharesOf(change: Change, { owners }: Description): Map<Feature, Change> {
  const shares = new Map<Feature, Change>();
  const rank = ([key]: [string, unknown]): number => Number(key === "recording") - Number(key === "source");
  for (const [key, value] of Object.entries(change).sort((one, other) => rank(one) - rank(other))) {
    const owner = owners.get(key);
    if (owner) shares.set(owner, { ...shares.get(owner), [key]: value });
  }
  return shares;
}

/** Only another server can check a change of its own source, so its share has to succeed before the rest begins. */
export function splitRemoteSwitch(
  change: Change,
  shares: ReadonlyMap<Feature, Change>,
): [Change, Change] | undefined {
  const [owner, share = {}] = [...shares][0] ?? [];
  if (!owner?.isRemote || !("source" in share) || shares.size === 1) return undefined;
  return [share, Object.fromEntries(Object.entries(change).filter(([key]) => !(key in share)))];
}

/** Starts all shares at once. If one fails, as hardware may, the error lists the controls that took effect. */
export async function applyShares(
  shares: ReadonlyMap<Feature, Change>,
  device: { readonly state: Readonly<CameraState> },
): Promise<void> {
  const before: Record<string, unknown> = device.state;
  const succeeded = new Set<Change>();
  try {
    await allSettledOrThrow(
      [...shares].map(async ([feature, share]) => {
        await feature.apply?.(share);
        succeeded.add(share);
      }),
    );
  } catch (cause) {
    const error = toCameraError(cause);
    const now: Record<string, unknown> = device.state;
    const tookEffect = (key: string): boolean => {
      const shown = key.replace(/_(by|us)$/, ""); // A step or a pulse shows as its angle.
      return error.applied?.includes(key) ?? now[shown] !== before[shown];
    };
    const applied = [...shares.values()].flatMap((share) =>
      Object.keys(share).filter((key) => succeeded.has(share) || tookEffect(key)),
    );
    if (applied.length === 0) throw error;
    const message = `${error.message.replace(APPLIED, "")} Applied all the same: ${applied.join(", ")}.`;
    const { parameter, accepts } = error;
    throw errorOfCode(error.code, message, { parameter, accepts, applied, cause });
  }
}

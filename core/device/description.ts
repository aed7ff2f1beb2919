import { NO_CAPABILITIES } from "../protocol/capabilities";
import type { Description, Feature } from "./feature";

export interface FeatureEntry {
  feature: Feature;
  /** For a feature that comes and goes, as with the source that is shown. */
  isPresent?: (before: Description) => boolean;
}

/** Adds up what the features offer, in their order. It changes nothing, so it can also look ahead. */
export function describe(
  entries: readonly FeatureEntry[],
  request: Description["request"] = {},
): Description {
  const { dialect, model } = NO_CAPABILITIES;
  const sum: Description = {
    ...{ dialect, model, controls: {}, commands: {}, offers: new Map(), owners: new Map(), request },
    state: { name: "", online: false, problem: null },
  };
  for (const { feature, isPresent } of entries) {
    if (isPresent && !isPresent(sum)) continue;
    const offer = feature.describe ? feature.describe(sum) : feature;
    if (!offer) continue;
    const { controls = {} } = offer;
    sum.offers.set(feature, offer);
    for (const name of Object.keys(controls)) sum.owners.set(name, feature);
    Object.assign(sum.controls, controls);
    Object.assign(sum.commands, offer.commands);
    Object.assign(sum.state, offer.state);
    sum.state.problem ??= offer.problem ?? null;
    sum.dialect = offer.dialect ?? sum.dialect;
    sum.model = offer.model ?? sum.model;
    sum.mediaSource = offer.mediaSource ?? sum.mediaSource;
  }
  return sum;
}

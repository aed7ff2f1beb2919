import type { Feature } from "../../core/device/feature";

export interface Stored {
  save(): Promise<void>;
  remove(): Promise<void>;
}

/** `save_prefs` and `remove_prefs`. */
export function prefsPart(stores: Record<"cam" | "conn", Stored>): Feature {
  return {
    commands: {
      save_prefs: ({ prefs = "cam" }) => stores[prefs].save(),
      remove_prefs: ({ prefs = "cam" }) => stores[prefs].remove(),
    },
  };
}

import type { Part } from "../../core/device/part";

export interface Stored {
  save(): Promise<void>;
  remove(): Promise<void>;
}

/** `save_prefs` and `remove_prefs`. */
export function prefsPart(stores: Record<"cam" | "conn", Stored>): Part {
  return {
    commands: {
      save_prefs: ({ prefs = "cam" }) => stores[prefs].save(),
      remove_prefs: ({ prefs = "cam" }) => stores[prefs].remove(),
    },
  };
}

import type { Description, Feature, Offer } from "../../core/device/feature";
import type { Change } from "../../core/protocol/change";
import { Listeners } from "../../core/util/listeners";
import { findSourceId, uniqueIds } from "../sources/ids";
import type { SourceNames } from "../sources/ids";
import type { Source } from "../sources/source";

type Choice = SourceNames & Pick<Source, "simulated">;

/** The `source` control of a server that has several. The first is shown at the start. */
export class SourceSelector implements Feature {
  readonly changes = new Listeners<[]>();
  readonly sources: Choice[] = [];
  readonly #resolve = (text: string): string | undefined => findSourceId(this.sources, text);
  #index = 0;

  /** The source that is shown, or will be after the change that is being checked. */
  shown({ request }: Description): Choice | undefined {
    return this.sources[this.#indexOf(request.source)];
  }

  describe({ request }: Description): Offer | undefined {
    const ids = uniqueIds(this.sources);
    if (ids.length < 2) return undefined;
    return {
      state: { source: ids[this.#indexOf(request.source)] },
      controls: { source: { choices: ids, resolve: this.#resolve } },
    };
  }

  apply({ source }: Change): void {
    this.#index = this.#indexOf(source);
    this.changes.call();
  }

  #indexOf(id: string | undefined): number {
    const index = id === undefined ? -1 : uniqueIds(this.sources).indexOf(id);
    return index < 0 ? this.#index : index;
  }
}

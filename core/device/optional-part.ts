import { Listeners } from "../util/listeners";
import type { Part } from "./part";

/** A part that may come and go. While it is absent, the camera is as it would be without it. */
export class OptionalPart implements Part {
  readonly changes = new Listeners<[]>();

  /** @param presenceChanges called when `isPresent` may give another answer */
  constructor(
    private readonly part: Part,
    private readonly isPresent: () => boolean,
    presenceChanges?: Listeners<[]>,
  ) {
    for (const changes of [part.changes, presenceChanges]) changes?.add(() => this.changes.call());
  }

  get state(): Part["state"] {
    return this.#present?.state;
  }

  get controls(): Part["controls"] {
    return this.#present?.controls;
  }

  get commands(): Part["commands"] {
    return this.#present?.commands;
  }

  get events(): Part["events"] {
    return this.part.events;
  }

  get translate(): Part["translate"] {
    return this.#present?.translate?.bind(this.part);
  }

  get apply(): Part["apply"] {
    return this.#present?.apply?.bind(this.part);
  }

  get aroundSnapshot(): Part["aroundSnapshot"] {
    return this.#present?.aroundSnapshot?.bind(this.part);
  }

  get #present(): Part | undefined {
    return this.isPresent() ? this.part : undefined;
  }
}

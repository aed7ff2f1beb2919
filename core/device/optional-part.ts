import { Listeners } from "../util/listeners";
import type { Feature } from "./feature";

/** A part that may come and go. While it is absent, the camera is as it would be without it. */
export class OptionalPart implements Feature {
  readonly changes = new Listeners<[]>();

  /** @param presenceChanges called when `isPresent` may give another answer */
  constructor(
    private readonly part: Feature,
    private readonly isPresent: () => boolean,
    presenceChanges?: Listeners<[]>,
  ) {
    for (const changes of [part.changes, presenceChanges]) changes?.add(() => this.changes.call());
  }

  get state(): Feature["state"] {
    return this.#present?.state;
  }

  get controls(): Feature["controls"] {
    return this.#present?.controls;
  }

  get commands(): Feature["commands"] {
    return this.#present?.commands;
  }

  get events(): Feature["events"] {
    return this.part.events;
  }

  get translate(): Feature["translate"] {
    return this.#present?.translate?.bind(this.part);
  }

  get apply(): Feature["apply"] {
    return this.#present?.apply?.bind(this.part);
  }

  get aroundSnapshot(): Feature["aroundSnapshot"] {
    return this.#present?.aroundSnapshot?.bind(this.part);
  }

  get #present(): Feature | undefined {
    return this.isPresent() ? this.part : undefined;
  }
}

import type { Feature } from "../../core/device/feature";
import { fullRanges } from "../../core/protocol/capabilities";
import type { Change } from "../../core/protocol/change";
import { Listeners } from "../../core/util/listeners";

/** The camera's name, which is stored as soon as it changes. */
export class Name implements Feature {
  readonly changes = new Listeners<[]>();
  readonly controls = fullRanges(["name"]);
  readonly state: { name: string };

  constructor(
    name: string,
    private readonly store: (name: string) => Promise<void>,
  ) {
    this.state = { name };
  }

  async apply({ name = this.state.name }: Change): Promise<void> {
    await this.store(name);
    this.state.name = name;
    this.changes.call();
  }
}

import type { Part } from "../../core/device/part";
import { fullRanges } from "../../core/protocol/capabilities";
import type { Change } from "../../core/protocol/change";
import { Listeners } from "../../core/util/listeners";

export class Name implements Part {
  readonly changes = new Listeners<[]>();
  readonly controls = fullRanges(["name"]);
  readonly state: { name: string };

  constructor(name: string) {
    this.state = { name };
  }

  apply({ name = this.state.name }: Change): void {
    this.state.name = name;
    this.changes.call();
  }
}

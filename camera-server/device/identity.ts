import type { Feature } from "../../core/device/feature";
import { fullRanges } from "../../core/protocol/capabilities";
import type { Change } from "../../core/protocol/change";
import { CONTROLS } from "../../core/protocol/controls";
import { Listeners } from "../../core/util/listeners";

/** How the server introduces itself, whatever camera is behind it. */
export class Identity implements Feature {
  readonly changes = new Listeners<[]>();
  readonly dialect = "swivelcam";
  readonly controls = fullRanges(["name"]);
  readonly state: { name: string } = { name: CONTROLS.name.default };

  apply({ name = this.state.name }: Change): void {
    this.state.name = name;
    this.changes.call();
  }
}

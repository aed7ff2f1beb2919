import type { Action, Feature } from "../../core/device/feature";
import type { MediaHub } from "../../core/media/media-hub";
import type { Listeners } from "../../core/util/listeners";

/** Shows the hub's viewers in the state, and counts what has been served, by whichever route. */
export class UsageCounters implements Feature {
  readonly changes: Listeners<[]>;
  readonly state = { viewers: 0 };
  pictures = 0;
  endedStreams = 0;

  constructor(media: MediaHub) {
    this.changes = media.changes;
    media.changes.add(() => {
      if (media.viewers < this.state.viewers) this.endedStreams++;
      this.state.viewers = media.viewers;
    });
  }

  onAction({ type }: Action): (succeeded: boolean) => void {
    return (succeeded) => {
      if (type === "snapshot" && succeeded) this.pictures++;
    };
  }
}

import type { Camera, Unsubscribe } from "../camera";

export interface OutageListener {
  online(): void;
  /** Called once for each outage, with its first reason. */
  offline(problem: string): void;
  /** The same outage has another reason now. */
  stillOffline(problem: string): void;
}

/** Tells a camera's outages apart from the changing reasons within one, so that each is logged once. */
export function watchOutages(camera: Pick<Camera, "on">, listener: OutageListener): Unsubscribe {
  let isReported = false;
  return camera.on("state", ({ online, problem }, changed) => {
    if (online) {
      isReported = false;
      if (changed.online) listener.online();
    } else if (problem && !isReported) {
      isReported = true;
      listener.offline(problem);
    } else if (changed.problem) {
      listener.stillOffline(changed.problem);
    }
  });
}

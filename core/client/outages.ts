import type { CameraState } from "../protocol/state";

export interface OutageListener {
  /** @param isBack whether an outage went before */
  online(isBack: boolean): unknown;
  /** Called once for each outage, with its first reason. */
  offline(problem: string): void;
  /** The same outage has another reason now. */
  stillOffline(problem: string): void;
}

/** Is shown each state, and tells outages apart from the changing reasons within one, so that each is logged once. */
export function outageReporter(listener: OutageListener): (state: Readonly<CameraState>) => void {
  let wasOnline = false;
  let reason: string | undefined;
  return ({ online, problem }) => {
    if (online && !wasOnline) listener.online(reason !== undefined);
    else if (!online && problem && reason === undefined) listener.offline(problem);
    else if (!online && problem && problem !== reason) listener.stillOffline(problem);
    wasOnline = online;
    reason = online ? undefined : (problem ?? reason);
  };
}

import type { Frame, Unsubscribe } from "../camera";

/** Begins to deliver frames, and gives what to call when they are no longer wanted. Undefined if there are none. */
type Subscribe = (offer: (frame: Frame) => void, end: () => void) => Unsubscribe[] | undefined;

/** Holds at most one frame for its reader, so a slow loop skips to the newest. It subscribes at the first `next()`. */
export function iterateFrames(subscribe: Subscribe, signal?: AbortSignal): AsyncIterableIterator<Frame> {
  const readers: ((result: IteratorResult<Frame>) => void)[] = [];
  let releases: Unsubscribe[] | undefined;
  let newest: Frame | undefined;
  let done = false;

  const end = (): void => {
    done = true;
    newest = undefined;
    signal?.removeEventListener("abort", end);
    for (const release of releases ?? []) release();
    for (const reader of readers.splice(0)) reader({ done: true, value: undefined });
  };
  const offer = (frame: Frame): void => {
    const reader = readers.shift();
    if (reader) reader({ done: false, value: frame });
    else newest = frame;
  };

  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    next: () => {
      if (!releases && !done && !signal?.aborted) {
        releases = subscribe(offer, end);
        if (releases) signal?.addEventListener("abort", end);
      }
      if (done || !releases) return Promise.resolve({ done: true, value: undefined });
      const value = newest;
      newest = undefined;
      return value
        ? Promise.resolve({ done: false, value })
        : new Promise((resolve) => readers.push(resolve));
    },
    return: () => {
      end();
      return Promise.resolve({ done: true, value: undefined });
    },
  };
}

const PAUSE_MS = 100;

/** Passes on the first value at once and then only the newest, ten a second, which a board can keep up with. */
export function paced<Value>(send: (value: Value) => void): (value: Value) => void {
  let waiting: { value: Value } | undefined;
  let isResting = false;
  const flush = (): void => {
    const next = waiting;
    waiting = undefined;
    isResting = next !== undefined;
    if (!next) return;
    send(next.value);
    setTimeout(flush, PAUSE_MS);
  };
  return (value) => {
    waiting = { value };
    if (!isResting) flush();
  };
}

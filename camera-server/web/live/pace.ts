const INTERVAL_MS = 100;

/** Passes on the first value at once and then only the newest, ten a second, which a board can keep up with. */
export function throttle<Value>(send: (value: Value) => void): (value: Value) => void {
  let waiting: { value: Value } | undefined;
  let isCoolingDown = false;
  const flush = (): void => {
    const next = waiting;
    waiting = undefined;
    isCoolingDown = next !== undefined;
    if (!next) return;
    send(next.value);
    setTimeout(flush, INTERVAL_MS);
  };
  return (value) => {
    waiting = { value };
    if (!isCoolingDown) flush();
  };
}

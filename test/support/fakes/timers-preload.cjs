// A preload that lets a test move this process's timers and `performance.now()` forward. See timers.ts.
/* eslint-disable @typescript-eslint/no-require-imports */
const { readFileSync, writeFileSync } = require("node:fs");
const { isMainThread } = require("node:worker_threads");

const folder = process.env.FAKE_TIMERS;
const real = { setTimeout, setInterval, clearTimeout, now: performance.now.bind(performance) };
const pending = new Map();
let skipped = 0;
const now = () => real.now() + skipped;

/** The timers stay Node's own, and so also run in real time. */
function schedule(repeats, callback, delay = 1, ...args) {
  const arm = () => pending.set(timer, { due: now() + delay, fire });
  const fire = () => {
    if (!pending.has(timer)) return;
    if (repeats) timer.refresh();
    else pending.delete(timer);
    callback.apply(timer, args);
  };
  const timer = (repeats ? real.setInterval : real.setTimeout)(fire, delay);
  const { refresh } = timer;
  timer.refresh = () => {
    if (!timer.isCleared) arm();
    return refresh.call(timer);
  };
  arm();
  return timer;
}

function clear(timer) {
  if (timer?.refresh) timer.isCleared = true;
  pending.delete(timer);
  real.clearTimeout(timer);
}

function advance() {
  skipped = Number(readFileSync(`${folder}/wanted`, "utf8"));
  const due = [...pending].filter(([, entry]) => entry.due <= now());
  for (const [timer, { fire }] of due.sort(([, one], [, other]) => one.due - other.due)) {
    fire();
    // Its real time is still to come, and must not keep the process alive.
    if (!pending.has(timer)) timer.unref();
  }
  writeFileSync(`${folder}/reached`, String(skipped));
}

if (isMainThread && folder) {
  // Its children keep real time.
  delete process.env.FAKE_TIMERS;
  performance.now = now;
  Object.assign(globalThis, {
    setTimeout: Object.defineProperties(
      schedule.bind(null, false),
      Object.getOwnPropertyDescriptors(real.setTimeout),
    ),
    setInterval: schedule.bind(null, true),
    clearTimeout: clear,
    clearInterval: clear,
  });
  process.on("SIGUSR2", advance);
}

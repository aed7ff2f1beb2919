import { newestFrameWriter } from "../../camera-server/http/streaming/newest-frame";
import { FrameHub } from "../../core/media/frame-hub";

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

function makeHub() {
  const calls = [];
  const hub = new FrameHub({
    start: () => calls.push("start"),
    stop: () => calls.push("stop"),
    lingerMs: 1000,
  });
  return { hub, calls };
}

test("runs the feed from the first consumer until a while after the last", () => {
  const { hub, calls } = makeHub();
  const [first, second] = [hub.watch(() => {}), hub.watch(() => {})];
  first();
  second();
  jest.advanceTimersByTime(999);
  hub.watch(() => {})();
  jest.advanceTimersByTime(999);
  expect(calls).toEqual(["start"]);
  jest.advanceTimersByTime(1);
  expect(calls).toEqual(["start", "stop"]);
});

test("a slow reader skips to the newest frame, and a quick one misses none", async () => {
  const { hub } = makeHub();
  const quick = [];
  hub.watch((frame) => quick.push(frame));
  const slow = hub.frames();
  const first = slow.next();
  for (const frame of [1, 2, 3]) hub.publish(frame);
  expect([(await first).value, (await slow.next()).value]).toEqual([1, 3]);
  expect(quick).toEqual([1, 2, 3]);
});

test("a waiting reader ends on abort and on close", async () => {
  const { hub, calls } = makeHub();
  const controller = new AbortController();
  const [aborted, closed] = [hub.frames({ signal: controller.signal }).next(), hub.frames().next()];
  controller.abort();
  expect((await aborted).done).toBe(true);
  hub.close();
  expect((await closed).done).toBe(true);
  expect(calls).toEqual(["start", "stop"]);
  expect(jest.getTimerCount()).toBe(0);
});

test("a connection that is still writing gets only the newest frame next", () => {
  const writes = [];
  const offer = newestFrameWriter((frame, done) => writes.push({ frame, done }));
  for (const frame of [1, 2, 3]) offer(frame);
  writes[0].done();
  writes[1].done();
  offer(4);
  expect(writes.map(({ frame }) => frame)).toEqual([1, 3, 4]);
});

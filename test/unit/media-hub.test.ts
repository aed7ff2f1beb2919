import { newestFrameWriter } from "../../camera-server/http/streaming/newest-frame";
import { MediaHub } from "../../core/media/media-hub";
import { Demand } from "../../core/util/demand";

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

function makeSource(calls) {
  const source = {
    stream(listener) {
      calls.push("start");
      source.publish = listener;
      return () => calls.push("stop");
    },
  };
  return source;
}

function makeHub() {
  const calls = [];
  const [hub, source] = [new MediaHub({ on() {} }, {}), makeSource(calls)];
  hub.setSource(source);
  return { hub, source, calls };
}

test("a demand lasts from the first holder until a while after the last", () => {
  const calls = [];
  const demand = new Demand((isActive) => calls.push(isActive ? "start" : "stop"), 1000);
  const [first, second] = [demand.hold(), demand.hold()];
  first();
  second();
  jest.advanceTimersByTime(999);
  demand.hold()();
  jest.advanceTimersByTime(999);
  expect(calls).toEqual(["start"]);
  jest.advanceTimersByTime(1);
  expect(calls).toEqual(["start", "stop"]);
});

test("subscribers share one stream, and stay through a change of source; only viewers are counted", () => {
  const { hub, source, calls } = makeHub();
  const seen = [];
  const [viewer, other] = [true, false].map((isViewer) =>
    hub.jpegs((frame) => seen.push(frame), { isViewer }),
  );
  source.publish(1);
  const next = makeSource(calls);
  hub.setSource(next);
  next.publish(2);
  expect([seen, calls, hub.viewers]).toEqual([[1, 1, 2, 2], ["start", "stop", "start"], 1]);
  for (const unsubscribe of [viewer, viewer, other]) unsubscribe();
  expect([calls.at(-1), hub.viewers]).toEqual(["stop", 0]);
});

test("a slow reader skips to the newest frame, and a quick one misses none", async () => {
  const { hub, source } = makeHub();
  const quick = [];
  hub.jpegs((frame) => quick.push(frame));
  const slow = hub.frames();
  const first = slow.next();
  for (const frame of [1, 2, 3]) source.publish(frame);
  expect([(await first).value, (await slow.next()).value]).toEqual([1, 3]);
  expect(quick).toEqual([1, 2, 3]);
});

test("a waiting reader ends on abort and on close", async () => {
  const { hub, calls } = makeHub();
  const controller = new AbortController();
  const [aborted, closed] = [hub.frames({ signal: controller.signal }).next(), hub.frames().next()];
  controller.abort();
  expect((await aborted).done).toBe(true);
  await hub.close();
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

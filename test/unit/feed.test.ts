import { CaptureSupervisor } from "../../camera-server/sources/capture-supervisor";
import { UnavailableError } from "../../core/errors";
import { DEFAULT_PICTURE_SETTINGS } from "../../core/protocol/controls";

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());
const pass = (ms) => jest.advanceTimersByTimeAsync(ms);

/** A feed over a source that, like a real camera, takes a moment to be free again. */
function makeFeed() {
  const captures = [];
  const health = [];
  const source = {
    model: "The test camera",
    fingerprint: ({ brightness }) => String(brightness),
    start(settings, sink) {
      const capture = { settings, sink, live: true, overlapped: captures.some(({ live }) => live) };
      captures.push(capture);
      return {
        stop: () => new Promise((resolve) => setTimeout(resolve, 100)).then(() => (capture.live = false)),
      };
    },
  };
  const feed = new CaptureSupervisor(source, DEFAULT_PICTURE_SETTINGS, (error) =>
    health.push(error?.message),
  );
  return { feed, captures, health };
}

test("ten quick changes make one restart, after the old capture has gone", async () => {
  const { feed, captures } = makeFeed();
  feed.hub.watch(() => {});
  for (let brightness = 1; brightness <= 10; brightness++) {
    await pass(50);
    feed.apply({ ...DEFAULT_PICTURE_SETTINGS, brightness });
  }
  await pass(1000);
  expect(captures.map(({ settings, overlapped }) => [settings.brightness, overlapped])).toEqual([
    [0, false],
    [10, false],
  ]);
});

test("a snapshot skips frames that were exposed earlier or under old settings", async () => {
  const { feed, captures } = makeFeed();
  feed.hub.watch(() => {});
  await pass(10);
  feed.apply({ ...DEFAULT_PICTURE_SETTINGS, brightness: 1 });
  const picture = feed.freshFrame();
  captures[0].sink.frame({ data: "old settings" }, performance.now());
  await pass(1000);
  captures[1].sink.frame({ data: "early" }, 0);
  captures[1].sink.frame({ data: "fresh" }, performance.now());
  expect(await picture).toEqual({ data: "fresh" });
});

test("a hung capture is reported and replaced", async () => {
  const { feed, captures, health } = makeFeed();
  feed.hub.watch(() => {});
  await pass(10);
  captures[0].sink.frame({ data: "frame" }, 0);
  await pass(6000);
  captures[1].sink.frame({ data: "frame" }, 0);
  expect(captures[0].live).toBe(false);
  expect(health).toEqual([expect.stringContaining("no picture for 5 s"), undefined]);
});

test("a failed camera fails the snapshot, is tried until it works, and then rests", async () => {
  const { feed, captures, health } = makeFeed();
  const refused = expect(feed.freshFrame()).rejects.toThrow("unplugged");
  await pass(10);
  captures[0].sink.failed(new UnavailableError("unplugged"));
  await refused;
  await pass(5000);
  captures.at(-1).sink.frame({ data: "frame" }, 0);
  await pass(200);
  expect(health).toEqual(["unplugged", undefined]);
  expect(captures.filter(({ live }) => live)).toEqual([]);
  expect(jest.getTimerCount()).toBe(0);
});

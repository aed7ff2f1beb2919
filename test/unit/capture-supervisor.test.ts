import { CaptureSupervisor } from "../../camera-server/sources/capture-supervisor";
import { UnavailableError } from "../../core/errors";
import { DEFAULT_PICTURE_SETTINGS } from "../../core/protocol/controls";

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());
const pass = (ms) => jest.advanceTimersByTimeAsync(ms);

/** A supervisor over a source that, like a real camera, takes a moment to be free again. */
function makeSupervisor() {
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
  const supervisor = new CaptureSupervisor(source, DEFAULT_PICTURE_SETTINGS, (error) =>
    health.push(error?.message),
  );
  return { supervisor, captures, health };
}

test("ten quick changes make one restart, after the old capture has gone", async () => {
  const { supervisor, captures } = makeSupervisor();
  supervisor.stream(() => {});
  for (let brightness = 1; brightness <= 10; brightness++) {
    await pass(50);
    supervisor.apply({ ...DEFAULT_PICTURE_SETTINGS, brightness });
  }
  await pass(1000);
  expect(captures.map(({ settings, overlapped }) => [settings.brightness, overlapped])).toEqual([
    [0, false],
    [10, false],
  ]);
});

test("a snapshot skips frames that were exposed earlier or under old settings", async () => {
  const { supervisor, captures } = makeSupervisor();
  supervisor.stream(() => {});
  await pass(10);
  supervisor.apply({ ...DEFAULT_PICTURE_SETTINGS, brightness: 1 });
  const picture = supervisor.snapshot();
  captures[0].sink.frame({ data: "old settings" }, performance.now());
  await pass(1000);
  captures[1].sink.frame({ data: "early" }, 0);
  captures[1].sink.frame({ data: "fresh" }, performance.now());
  expect(await picture).toEqual({ data: "fresh" });
});

test("a hung capture is reported and replaced", async () => {
  const { supervisor, captures, health } = makeSupervisor();
  supervisor.stream(() => {});
  await pass(10);
  captures[0].sink.frame({ data: "frame" }, 0);
  await pass(6000);
  captures[1].sink.frame({ data: "frame" }, 0);
  expect(captures[0].live).toBe(false);
  expect(health).toEqual([expect.stringContaining("no picture for 5 s"), undefined]);
});

test("a failed camera fails the snapshot, is tried until it works, and then rests", async () => {
  const { supervisor, captures, health } = makeSupervisor();
  const refused = expect(supervisor.snapshot()).rejects.toThrow("unplugged");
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

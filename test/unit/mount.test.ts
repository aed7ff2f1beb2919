import { Lamp } from "../../core/device/lamp";
import { Mount } from "../../core/device/mount";

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());
const pass = (ms) => jest.advanceTimersByTimeAsync(ms);

/** 10 µs a degree, so that pulses are easy to read: 90° is 1500. */
function makeMount(settings = {}) {
  const pulses = [];
  const mount = new Mount();
  mount.add("pan", async (us) => void pulses.push(Math.round(us)), {
    min_us: 600,
    max_us: 2400,
    ...settings,
  });
  const apply = (change) => Promise.all([mount.apply(change), pass(5000)]);
  return { mount, pulses, apply };
}

test("degrees, steps and microseconds respect inversion and limits", async () => {
  const { mount, pulses, apply } = makeMount({ invert: true, min_angle: 30, max_angle: 150 });
  expect(mount.controls).toMatchObject({ pan: { min: 30, max: 150 }, pan_us: { min: 900, max: 2100 } });
  for (const change of [{ pan: 100 }, { pan_by: -10 }, { pan_by: 170 }, { pan_us: 2000 }])
    await apply(change);
  expect(pulses).toEqual([1400, 1500, 900, 2000]);
  expect(mount.state).toEqual({ pan: 40, moving: false });
});

test("a move at a speed goes in small steps, and ends when the servo has arrived", async () => {
  const { mount, pulses } = makeMount({ speed: 50 });
  const arrived = jest.fn();
  void mount.apply({ pan: 140 }).then(arrived);
  await pass(900);
  expect(mount.state).toEqual({ pan: 140, moving: true });
  expect(arrived).not.toHaveBeenCalled();
  await pass(200);
  expect(arrived).toHaveBeenCalled();
  expect(pulses).toEqual(Array.from({ length: 50 }, (_, step) => 1510 + 10 * step));
});

test("a new target replaces the old one, from where the servo is", async () => {
  const { mount, pulses, apply } = makeMount();
  const first = mount.apply({ pan: 180, speed: 50 });
  await pass(190);
  await Promise.all([first, apply({ pan: 90, speed: 50 })]);
  expect([Math.max(...pulses), pulses.at(-1)]).toEqual([1600, 1500]);
  expect(jest.getTimerCount()).toBe(0);
});

test("the servo is released after a move, by request or by setting", async () => {
  const asked = makeMount();
  await asked.apply({ pan: 0, release: true });
  const configured = makeMount({ release_after_ms: 500 });
  await configured.apply({ pan: 0 });
  expect([asked.pulses, configured.pulses]).toEqual([
    [600, 0],
    [600, 0],
  ]);
  expect(asked.mount.state.pan).toBe(0);
});

test("a move that cannot be written fails, and the state stays true", async () => {
  const mount = new Mount();
  mount.add("tilt", () => Promise.reject(new Error("unplugged")), {});
  await expect(mount.apply({ tilt: 10 })).rejects.toThrow("unplugged");
  expect(mount.state).toEqual({ tilt: 90, moving: false });
});

test("a level set during a flash is the one that the lamp returns to", async () => {
  const levels = [];
  const lamp = new Lamp(async (percent) => void levels.push(percent));
  await lamp.apply({ lamp: 10, flashlamp: 80 });
  await lamp.aroundSnapshot({ flash: true }, async () => {
    expect(lamp.state.lamp).toBe(10);
    await lamp.apply({ lamp: 40 });
  });
  expect(levels).toEqual([10, 80, 80, 40]);
});

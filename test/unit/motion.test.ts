import { MotionDetector } from "../../core/motion/motion-detector";
import { settleAfterChange } from "../../core/motion/settle-times";
import { Follower } from "../../core/motion/follower";
import { CELLS, COLUMNS } from "../../core/ffmpeg/grey";
import { MotionState } from "../../core/motion/motion-state";

// Looking up a global is slow in jest, and the pictures take millions.
const { cos, floor, log, sqrt, PI } = Math;

function seeded(seed) {
  return () => ((seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) + 1) / 2 ** 32;
}

/** What the detector sees in each of `count` pictures, 200 ms apart. `scene(n)` describes picture n. */
function film(count, scene, { sensitivity = 50, zones = [] } = {}) {
  const random = seeded(1);
  const gauss = () => sqrt(-2 * log(random())) * cos(2 * PI * random());
  const garden = Array.from({ length: CELLS }, () => 70 + 90 * random());
  const detector = new MotionDetector(sensitivity, zones);
  return Array.from({ length: count }, (_, n) => {
    const { noise = 1, light = () => 1, things = [] } = scene(n);
    const grey = Uint8ClampedArray.from(garden, (value, cell) => {
      const [x, y] = [cell % COLUMNS, floor(cell / COLUMNS)];
      const thing = things.find((it) => x >= it.x && x < it.x + it.w && y >= it.y && y < it.y + it.h);
      return (value + (thing?.contrast ?? 0)) * light(x) + noise * gauss();
    });
    return detector.look(new Uint8Array(grey), n * 200);
  });
}
const seen = (...args) => film(...args).filter(Boolean);
const person = (x, more) => ({ x, y: 30, w: 4, h: 18, contrast: -50, ...more });

describe("the detector", () => {
  test.each([2, 5, 10])("ignores noise of %d levels at the top sensitivity", (noise) => {
    expect(seen(30, () => ({ noise }), { sensitivity: 100 })).toEqual([]);
  });

  test.each([
    ["dusk", (n) => () => 1 - n / 40],
    ["a cloud's shadow that creeps in from one side", (n) => (x) => 1 - (x / COLUMNS) * (n / 120)],
    ["a jump of the exposure, which burns out the highlights", (n) => () => (n % 20 < 10 ? 1 : 1.7)],
  ])("ignores %s", (_name, light) => {
    expect(seen(25, (n) => ({ light: light(n) }))).toEqual([]);
  });

  test.each([1, 6])("boxes a person in every picture, with noise of %d, as the light fades", (noise) => {
    const sightings = film(14, (n) => ({ noise, light: () => 1 - n / 100, things: [person(5 * n)] }));
    sightings.slice(2).forEach(({ box, score }, index) => {
      expect(Math.abs(box.x * COLUMNS - 5 * (index + 2))).toBeLessThan(1.5);
      expect(Math.abs(box.width * COLUMNS - 4)).toBeLessThan(2.5);
      expect(box.y).toBeCloseTo(0.5, 1);
      expect(score).toBeCloseTo(72 / CELLS, 2);
    });
  });

  test("sees one who creeps, and one who fills half the picture", () => {
    expect(seen(20, (n) => ({ things: [person(n >> 2)] })).length).toBeGreaterThan(8);
    expect(film(4, (n) => ({ things: n === 3 ? [person(0, { y: 0, w: 45, h: 60 })] : [] }))[3]).toBeDefined();
  });

  test("boxes all that moves, and the largest apart", () => {
    const things = [person(8, { h: 6 }), person(60)];
    expect(film(4, (n) => ({ things: n === 3 ? things : [] }))[3]).toMatchObject({
      box: { x: 0.1, width: 0.7 },
      largest: { x: 0.75, width: 0.05 },
    });
  });

  test("ignores masked zones, and only those", () => {
    const scene = (n) => ({ things: [person(4 * n)] });
    const sightings = film(19, scene, { zones: [{ x: 0, y: 40, width: 50, height: 60 }] });
    expect(sightings.map(Boolean)).toEqual(sightings.map((_, n) => 4 * n >= 40));
    expect(seen(19, scene, { zones: [{ x: 0, y: 0, width: 100, height: 100 }] })).toEqual([]);
  });

  test.each([
    ["small", { w: 3, h: 3 }, [false, false, true]],
    ["faint", { contrast: 9 }, [false, false, true]],
    ["middling", { w: 5, h: 5 }, [false, true, true]],
    ["large", { w: 8 }, [true, true, true]],
  ])("a %s thing at sensitivities 1, 50 and 90", (_name, shape, expected) => {
    const scene = (n) => ({ noise: 0.5, things: n > 2 ? [person(8 * n, shape)] : [] });
    expect([1, 50, 90].map((sensitivity) => seen(8, scene, { sensitivity }).length > 0)).toEqual(expected);
  });
});

test("only a change that alters the picture blinds it", () => {
  const state = { lamp: 40, pan: 90, vflip: false, rotate: 0 };
  for (const change of [{ lamp: 41 }, { pan_by: 1 }, { preset: "Gate" }, { vflip: true }, { source: "sim" }])
    expect(settleAfterChange(change, state)).toBeGreaterThan(0);
  expect(settleAfterChange({ ...state, rotate: 90, name: "Porch", motion_hold: 3 }, state)).toBe(0);
});

describe("with a clock", () => {
  beforeEach(() => jest.useFakeTimers());
  afterEach(() => jest.useRealTimers());
  const sighting = { score: 0.1, box: { x: 0.7, y: 0.1, width: 0.1, height: 0.3 } };

  test("motion is held from the last sign, and a new hold time counts at once", () => {
    const events = [];
    const motion = new MotionState(10_000, (event) => events.push(event));
    motion.raise(sighting);
    jest.advanceTimersByTime(9000);
    motion.raise(sighting);
    jest.advanceTimersByTime(9000);
    expect(events).toEqual([{ type: "motion", active: true, ...sighting }]);
    motion.setHold(9500);
    jest.advanceTimersByTime(501);
    expect(events.slice(1)).toEqual([{ type: "motion", active: false, score: 0, box: null }]);
  });

  test("a sign from outside outlasts the detector", () => {
    const motion = new MotionState(1000, () => undefined);
    motion.raise(sighting);
    motion.endIfSeen();
    expect(motion.active).toBe(false);
    motion.raise();
    motion.endIfSeen();
    expect(motion.active).toBe(true);
    jest.advanceTimersByTime(1001);
    expect(motion.active).toBe(false);
  });

  function following(state, presets = []) {
    const moves = [];
    const controls = { pan: { min: 20, max: 160 }, tilt: {}, preset: { choices: presets } };
    const camera = { state: { pan: 90, tilt: 90, ...state }, capabilities: { controls } };
    const follower = new Follower({
      camera,
      move: async (change) => Object.assign(camera.state, change) && moves.push(change),
      settings: () => ({ home: "Home", holdMs: 5000 }),
    });
    return { moves, follower, see: () => follower.follow(sighting.box, { width: 640, height: 480 }) };
  }

  test.each([
    [{}, 105, 101.25],
    [{ hmirror: true }, 75, 101.25],
    [{ vflip: true }, 105, 78.75],
    [{ pan: 150 }, 160, 101.25],
  ])("from %j, follow turns to a thing at the top right", (state, pan, tilt) => {
    const { moves, see } = following(state);
    see();
    expect(moves).toEqual([{ pan: expect.closeTo(pan), tilt: expect.closeTo(tilt) }]);
  });

  test.each([
    [["Gate", "home"], { preset: "home" }],
    [["Gate"], { pan: 40, tilt: 90 }],
  ])("with the presets %j, follow returns to %j", (presets, home) => {
    const { moves, see } = following({ pan: 40 }, presets);
    see();
    see();
    jest.advanceTimersByTime(5001);
    expect(moves.slice(2)).toEqual([home]);
  });

  test("follow leaves the user's move alone for a while", () => {
    const { moves, follower, see } = following({});
    see();
    follower.yieldToUser();
    jest.advanceTimersByTime(9000);
    see();
    expect(moves).toHaveLength(1);
    jest.advanceTimersByTime(1001);
    see();
    expect(moves).toHaveLength(2);
  });
});

import { TIMETABLES, visitorsAt } from "../../camera-server/sources/sim/timetable";

/** Who is in a centred camera's view, for each second of ten minutes. */
const seen = Array.from({ length: 600 }, (_, second) =>
  visitorsAt(TIMETABLES.usual, second).find(({ x }) => Math.abs(x) < 33),
);

test("the first visitor comes after some seconds, and people and cats follow", () => {
  expect(seen.findIndex(Boolean)).toBe(7);
  expect(new Set(seen.filter(Boolean).map(({ kind }) => kind))).toEqual(new Set(["person", "cat"]));
});

test("visits last some seconds, with long quiet between", () => {
  const runs = seen
    .map((visitor) => (visitor ? "v" : "."))
    .join("")
    .match(/v+|\.+/g)
    .slice(1, -1);
  expect(runs.length).toBeGreaterThan(15);
  for (const run of runs) expect(run).toMatch(/^(v{6,9}|\.{25,80})$/);
});

import { publicNames } from "./names/index";
import { FIXTURES, RELEASES, readJson } from "./releases";

const releases = RELEASES.map((release) => [release, readJson(FIXTURES, release, "names.json")]);
let current;

beforeAll(() => {
  const all = (group) => [...new Set(releases.flatMap(([, { names }]) => names[group]))];
  current = publicNames({ pages: all("pages"), variables: all("variables") });
});

describe.each(releases)("%s", (_release, { names, ranges }) => {
  test.each(Object.keys(names))("every name under %s still exists", async (group) => {
    const now = await current.names[group];
    expect(names[group].length).toBeGreaterThan(0);
    expect(names[group].filter((name) => !now.includes(name))).toEqual([]);
  });

  test("no control's range has narrowed", async () => {
    const now = await current.ranges;
    const isCovered = ([name, { min, max }]) => now[name]?.min <= min && now[name].max >= max;
    expect(Object.entries(ranges).filter((range) => !isCovered(range))).toEqual([]);
  });
});

import { publicNames } from "./names/index";
import { FIXTURES, RELEASES, readJson } from "./releases";

const releases = RELEASES.map((release) => [release, readJson(FIXTURES, release, "names.json")]);
let current;

beforeAll(async () => {
  const all = (group) => [...new Set(releases.flatMap(([, { names }]) => names[group]))];
  current = await publicNames({ pages: all("pages"), variables: all("variables") });
});

describe.each(releases)("%s", (_release, { names, ranges }) => {
  test.each(Object.keys(names))("every name under %s still exists", (group) => {
    expect(names[group].length).toBeGreaterThan(0);
    expect(names[group].filter((name) => !current.names[group].includes(name))).toEqual([]);
  });

  test("no control's range has narrowed", () => {
    const isCovered = ([name, { min, max }]) =>
      current.ranges[name]?.min <= min && current.ranges[name].max >= max;
    expect(Object.entries(ranges).filter((range) => !isCovered(range))).toEqual([]);
  });
});

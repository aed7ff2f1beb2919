import { FrameRateMeter } from "../../core/media/frame-rate-meter";

test("the rate stays through small changes, hiccups and outages, and follows large ones", () => {
  const meter = new FrameRateMeter();
  let now = 0;
  const after = (fps) => {
    for (let frame = 0; frame < fps * 12; frame++) meter.count((now += 1000 / fps));
    return Math.round(meter.limit(30));
  };
  expect([10, 8, 11].map(after)).toEqual([10, 10, 10]);
  for (let hiccup = 0; hiccup < 8; hiccup++) {
    now += 1800;
    const during = Array.from(
      { length: 107 },
      () => (meter.count((now += 100)), Math.round(meter.limit(30))),
    );
    expect(new Set(during)).toEqual(new Set([10]));
  }
  now += 30_000;
  expect([10, 25].map(after)).toEqual([10, 30]);
  expect(after(5)).toBeLessThan(8);
  meter.count((now += 61_000));
  expect(meter.limit(30)).toBe(30);
});

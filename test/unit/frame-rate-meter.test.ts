import { FrameRateMeter } from "../../core/media/frame-rate-meter";

test("the rate stays through small changes and outages, and follows large ones", () => {
  const meter = new FrameRateMeter();
  let now = 0;
  const after = (fps) => {
    for (let frame = 0; frame < fps * 12; frame++) meter.count((now += 1000 / fps));
    return Math.round(meter.limit(30));
  };
  expect([10, 8, 11].map(after)).toEqual([10, 10, 10]);
  now += 60_000;
  expect([10, 25].map(after)).toEqual([10, 30]);
  expect(after(5)).toBeLessThan(8);
  meter.reset();
  expect(meter.limit(30)).toBe(30);
});

import { splitLogin } from "../../../nodes/camera/split-login";
import { withImage } from "../../../nodes/shared/image";
import { RateLimit } from "../../../nodes/stream/rate-limit";

describe("splitLogin", () => {
  test.each([
    ["http://admin:secret@porch:8080/", "http://porch:8080/", "admin", "secret"],
    [" admin:p%40ss@porch ", "porch", "admin", "p@ss"],
    ["https://me:a/b#c@d%@[::1]:81/cam", "https://[::1]:81/cam", "me", "a/b#c@d%"],
    ["http://:secret@porch", "http://porch", "", "secret"],
    ["http://admin:1234@porch/", "http://porch/", "admin", "1234"],
    ["http://admin@porch:8080", "http://porch:8080", "admin", ""],
  ])("takes the login out of %s", (text, url, username, password) => {
    expect(splitLogin(text)).toEqual({ url, login: { username, password } });
  });

  test.each(["http://porch:8080", "${URL}", "http://porch:8080/cam@2x.jpg", "porch/a@b", ""])(
    "leaves %j alone",
    (url) => expect(splitLogin(url)).toEqual({ url }),
  );
});

describe("withImage", () => {
  const frame = {
    data: Buffer.from("jpeg"),
    width: 4,
    height: 3,
    timestamp: Date.UTC(2025, 0, 2, 3, 4, 5, 6),
  };

  test.each([
    ["../Küche\r\n2", "küche-2"],
    ["///", "camera"],
  ])("makes a plain file name for the camera %j", (name, stem) => {
    expect(withImage({}, frame, { name }).filename).toBe(`${stem}_20250102T030405.006Z.jpg`);
  });

  test("names a second picture in the same message anew", () => {
    const later = withImage(
      withImage({}, frame, { name: "Porch" }),
      { ...frame, timestamp: frame.timestamp + 1 },
      { name: "Porch" },
    );
    expect(later.filename).toBe("porch_20250102T030405.007Z.jpg");
  });

  test("keeps the flow's headers, but none that describe an earlier payload", () => {
    const headersAfter = (headers) => withImage({ headers }, frame, { name: "Porch" }).headers;
    const jpeg = { "content-type": "image/jpeg" };
    expect(headersAfter({ "Content-Length": 2, refresh: "1" })).toEqual({ ...jpeg, refresh: "1" });
    expect(headersAfter({ "x-node-red-request-node": "1f", "set-cookie": "a=b" })).toEqual(jpeg);
  });
});

describe("RateLimit", () => {
  const tenSecondsAt12 = Array.from({ length: 120 }, (_, index) => (index * 1000) / 12);

  test.each([
    [5, 50],
    [0.1, 1],
    [30, 120],
    [Infinity, 120],
  ])("a limit of %d admits %d of 120 frames in ten seconds", (rate, count) => {
    const limit = new RateLimit(rate);
    expect(tenSecondsAt12.filter((time) => limit.admits(time))).toHaveLength(count);
  });

  test("does not catch up after a pause", () => {
    const limit = new RateLimit(1);
    expect([0, 60_000, 60_100, 61_000].map((time) => limit.admits(time))).toEqual([true, true, false, true]);
  });
});

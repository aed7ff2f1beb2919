import { parseOptions } from "../../scripts/launcher/options";

test("the launcher's own options are taken out, and the rest go to the camera in order", () => {
  const args = ["--source", "file:a b.mp4", "--lan", "--password", "secret", "--port=9000"];
  expect(parseOptions(args)).toMatchObject({
    lan: true,
    password: "secret",
    serveArgs: ["--source", "file:a b.mp4", "--port=9000"],
  });
  expect(parseOptions(["--password=x", "--no-auth"])).toMatchObject({
    noAuth: true,
    serveArgs: ["--no-auth"],
  });
});

test.each([
  [["--host", "0.0.0.0"], /Use --lan/],
  [["--lan=false"], /takes no value/],
  [["--password"], /needs a value/],
])("%j is refused", (args, message) => {
  expect(() => parseOptions(args)).toThrow(message);
});

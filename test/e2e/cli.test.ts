import { readFileSync } from "node:fs";
import path from "node:path";
import { jpegSize } from "../../core/jpeg/jpeg";
import { freePort, temporaryFolder } from "../support/process";
import { PASSWORD, startServer, swivelcam, withSmallPictures } from "../support/server";

let server;
const asAdmin = (...args) => swivelcam(args, { env: { SWIVELCAM_PASSWORD: PASSWORD } });
beforeAll(async () => (server = await startServer({ sources: ["sim:still"], dataDir: withSmallPictures() })));

test("set changes the camera, and status shows it as text and as JSON", async () => {
  const changed = await asAdmin(
    "set",
    server.url,
    "lamp=50%",
    "name=Front = back",
    '{"framesize":"320x240"}',
  );
  expect(changed).toMatchObject({ code: 0, stdout: expect.stringMatching(/^lamp +50$/m) });
  expect((await asAdmin("status", server.url)).stdout).toMatch(/^name +Front = back$/m);
  const { stdout } = await asAdmin("status", server.url, "--json");
  expect(JSON.parse(stdout)).toMatchObject({ lamp: 50, framesize: "QVGA", online: true });
});

test("snapshot writes the picture that it reports", async () => {
  const file = path.join(temporaryFolder(), "a picture.jpg");
  const { stdout } = await asAdmin("snapshot", server.url, "-o", file, "--json");
  const picture = readFileSync(file);
  expect(JSON.parse(stdout)).toMatchObject({ file, bytes: picture.length, ...jpegSize(picture) });
});

test.each([
  [2, "is not a command", () => ["stauts"]],
  [2, "by its address", () => ["set", "lamp=5", "pan=3"]],
  [5, "login inside", () => ["status", "http://127.0.0.1:1/2@127.0.0.1:1"]],
  [2, "KEY=VALUE", () => ["set", server.url, "lamp"]],
  [2, "--port", () => ["serve", "--host", "127.0.0.1", "--port", "http"]],
  [3, "nothing listens", async () => ["status", `127.0.0.1:${await freePort()}`]],
  [4, "refused the login", () => ["status", server.url, "--password", "wrong"]],
  [5, "0 to 100", () => ["set", server.url, "lamp=abc"]],
  [6, "no xclk control", () => ["set", server.url, "xclk=20"]],
  [1, "Cannot write", () => ["snapshot", server.url, "-o", path.join(temporaryFolder(), "absent/a.jpg")]],
])("exits %i and says %p", async (code, words, args) => {
  expect(await asAdmin(...(await args()))).toMatchObject({
    code,
    stdout: "",
    stderr: expect.stringContaining(words),
  });
});

test("--json gives errors as JSON too", async () => {
  const { stderr } = await asAdmin("set", server.url, "pan=200", "--json");
  expect(JSON.parse(stderr)).toMatchObject({ error: "refused", parameter: "pan" });
});

test("a missing ffmpeg is reported at the start", async () => {
  const lacking = await startServer({ args: ["--ffmpeg", "/absent/ffmpeg"] });
  await lacking.stop();
  expect(lacking.stderr).toContain("Cannot run ffmpeg (/absent/ffmpeg)");
});

test("a port given by hand never falls back", async () => {
  await expect(startServer({ port: server.port })).rejects.toThrow(`Port ${server.port} is in use`);
});

test.each(["serve", "status", "set", "snapshot"])("%s has help", async (command) => {
  const help = await swivelcam([command, "--help"]);
  expect(help).toMatchObject({ code: 0, stdout: expect.stringContaining(`Example: swivelcam ${command}`) });
});

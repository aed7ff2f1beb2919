import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { installFakes } from "../support/fakes";
import { installNmcli } from "../support/fakes/network";
import { fakePwm, PI_ZERO_2, pwmGpio } from "../support/fakes/pwm";
import { PAGES, samplesOf } from "../support/manual";
import { folderWith, freePort, PACKAGE, runProgram, temporaryFolder } from "../support/process";
import { basicAuth, CLI, startServer } from "../support/server";
import { until } from "../support/wait";

// The samples run against the Pi that the manual builds, with its address and password put in.
const ADDRESS = "http://porch.local:8080";
const PASSWORD = "the-password";
const PRELUDE = `
  swivelcam() { "${process.execPath}" "${CLI}" "$@"; }
  curl() { command curl --silent --show-error --fail --noproxy '*' "$@"; }
  sudo() { :; }
`;

const shellSamples = (page) => samplesOf(page, "sh").filter((sample) => sample.includes(ADDRESS));
const ran = new Set();
let server, pwm, nmcli, env, cwd;

async function run(page, index = 0) {
  const sample = shellSamples(page)[index];
  ran.add(sample);
  const script = sample.replaceAll(ADDRESS, server.url).replaceAll("-u admin ", `-u admin:${PASSWORD} `);
  const { code, output } = await runProgram("sh", ["-ec", PRELUDE + script], { cwd, env });
  if (code !== 0) throw new Error(`This sample of ${page} failed:\n${sample}\n${output}`);
  return output;
}

beforeAll(async () => {
  pwm = fakePwm([...PI_ZERO_2, pwmGpio(17)]);
  nmcli = installNmcli({ Home: "home-wifi-key", Garden: "the-wifi-key" });
  const camera = installFakes(["rpicam-vid"]);
  const dataDir = folderWith({ "httpd.json": samplesOf("docs/raspberry-pi.md", "json")[0] });
  const PATH = [nmcli.env.PATH.split(path.delimiter)[0], camera.env.PATH].join(path.delimiter);
  const pi = { ...camera.env, ...pwm.env, PATH, SWIVELCAM_PWM_ROOT: pwm.root, SWIVELCAM_DATA_DIR: dataDir };
  server = await startServer({
    sources: [],
    dataDir,
    password: PASSWORD,
    args: ["--manage-network"],
    env: pi,
  });
  // `doctor` would take a port in use for a fault, since no service has it.
  const spare = { SWIVELCAM_HOST: "127.0.0.1", SWIVELCAM_PORT: String(await freePort()) };
  env = { ...pi, ...spare, SWIVELCAM_PASSWORD: PASSWORD };
  cwd = temporaryFolder();
});

test("the Pi's wiring passes the doctor, and lights the lamp", async () => {
  await run("docs/raspberry-pi.md");
  expect(pwm.channel("pwm_gpio@11", 0).now().duty).toBe(0.5);
  expect(await server.state()).toMatchObject({ name: "Porch", pan: 120 });
});

test("the command line", async () => {
  expect(await run("docs/server.md")).toContain("Porch");
  expect(readFileSync(path.join(cwd, "porch.jpg")).readUInt16BE()).toBe(0xffd8);
  await run("docs/api.md");
  expect(await server.state()).toMatchObject({ pan: 105 });
});

test("the client", async () => {
  mkdirSync(path.join(cwd, "node_modules"));
  symlinkSync(PACKAGE, path.join(cwd, "node_modules/homebridge-swivelcam"));
  writeFileSync(
    path.join(cwd, "porch.mjs"),
    samplesOf("docs/client.md", "js")[0].replace(ADDRESS, server.url),
  );
  const { output } = await runProgram(process.execPath, ["porch.mjs"], { cwd, env });
  expect(output).toMatch(/^Porch takes pictures of 640x480\nA JPEG of \d+ bytes\n$/);
});

test("recording and motion", async () => {
  await Promise.all([run("docs/recording.md"), run("docs/motion.md", 0), run("docs/motion.md", 1)]);
  expect((await (await server.request("/api/recordings")).json()).total).toBeGreaterThan(0);
  expect(await server.state()).toMatchObject({ keep_days: 14, motion_hold: 30, follow: true });
  await server.patch({ record_on_motion: false, motion_detection: false, follow: false });
});

test("a change of Wi-Fi", async () => {
  await run("docs/network.md", 0);
  await until(
    async () => (await (await server.request("/api/network")).json()).pending.phase === "connected",
  );
  await run("docs/network.md", 1);
  expect(nmcli.active()["802-11-wireless.ssid"]).toBe("Garden");
});

test("a new password, and a lost one", async () => {
  delete env.SWIVELCAM_PASSWORD;
  const [, password] = /Password: (\S+)/.exec(await run("docs/security.md"));
  await until(
    async () => (await server.request("/info", { headers: { authorization: basicAuth(password) } })).ok,
  );
});

test("no sample for the camera was left out", () => {
  expect(PAGES.flatMap(shellSamples).filter((sample) => !ran.has(sample))).toEqual([]);
});

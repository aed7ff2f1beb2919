import { existsSync, readFileSync, readdirSync, statSync, writeFileSync } from "node:fs";
import path from "node:path";
import { runProgram, temporaryFolder } from "../support/process";
import { basicAuth, startServer, swivelcam } from "../support/server";

const ANALYZE = "/usr/bin/systemd-analyze";

async function install(args, systemctl = 'echo "$@" >> "$(dirname "$0")/calls"') {
  const [bin, units] = [temporaryFolder(), temporaryFolder()];
  writeFileSync(path.join(bin, "systemctl"), `#!/bin/sh\n${systemctl}\n`, { mode: 0o755 });
  const env = { PATH: `${bin}:${process.env.PATH}`, SUDO_USER: "nobody", SWIVELCAM_PASSWORD: "of the shell" };
  const result = await swivelcam(["install-service", "--unit-dir", units, ...args], { env, cwd: bin });
  const [unitFile, environmentFile] = ["service", "env"].map((end) => path.join(units, `swivelcam.${end}`));
  return { ...result, bin, units, unitFile, environmentFile };
}

let installed;
beforeAll(async () => {
  installed = await install([
    ...["--data-dir", 'my "50%" $HOME', "--port", "8090", "--verbose"],
    ...["--source", 'rtsp://me:se$cr"et@127.0.0.1/a', "--source", "file:clip.mp4"],
  ]);
});

test("writes a unit with its arguments quoted, and starts it", () => {
  const { code, bin, unitFile } = installed;
  expect(code).toBe(0);
  const unit = readFileSync(unitFile, "utf8");
  const dataDir = `"--data-dir=${bin}/my \\"50%%\\" $$HOME"`;
  expect(unit).toContain(`serve --port=8090 ${dataDir} --verbose\n`);
  expect(unit).toContain(`lamp-off ${dataDir}\n`);
  expect(unit).toContain(`ReadWritePaths="${bin}/my \\"50%%\\" $HOME"\n`);
  expect(unit).toContain("User=nobody\n");
  expect(readFileSync(path.join(bin, "calls"), "utf8")).toBe(
    `daemon-reload\nenable ${unitFile}\nrestart swivelcam\n`,
  );
});

test("keeps passwords out of the unit, in a file that only its owner reads", () => {
  const { bin, unitFile, environmentFile, output } = installed;
  expect(readFileSync(unitFile, "utf8") + output).not.toMatch(/rtsp:|of the shell/);
  expect(readFileSync(environmentFile, "utf8")).toBe(
    `SWIVELCAM_SOURCE="rtsp://me:se\\$cr\\"et@127.0.0.1/a\nfile:${bin}/clip.mp4"\n`,
  );
  expect(statSync(environmentFile).mode & 0o777).toBe(0o600);
});

test("prints the first password itself, so that the server logs none", async () => {
  const [, password] = /Password: (\S+)/.exec(installed.stdout);
  const server = await startServer({ dataDir: path.join(installed.bin, 'my "50%" $HOME'), password: null });
  const response = await server.request("/status", { headers: { authorization: basicAuth(password) } });
  expect(response.status).toBe(200);
  expect(server.output).not.toContain("Password");
});

(existsSync(ANALYZE) ? test : test.skip)("systemd accepts the unit", async () => {
  const { code, output } = await runProgram(ANALYZE, ["verify", installed.unitFile]);
  // Its one remark is about the user that stands in for a person here.
  const remarks = output
    .split("\n")
    .filter((line) => line.includes("swivelcam") && !line.includes("user nobody"));
  expect([code, remarks]).toEqual([0, []]);
});

test("--print changes nothing", async () => {
  const { stdout, bin, units } = await install(["--print"]);
  expect(stdout).toContain("StateDirectory=swivelcam\n");
  expect([readdirSync(units), readdirSync(bin)]).toEqual([[], ["systemctl"]]);
});

test.each([
  [["--user", "root"], "does not run as root"],
  [["--password", "hunter22"], "reset-password"],
  [["--host", "a\nUser=root"], "control character"],
  [["--port", "eighty"], "whole number"],
])("refuses %j", async (args, reason) => {
  const { code, stderr, units } = await install(["--data-dir", "data", ...args]);
  expect([code, stderr, readdirSync(units)]).toEqual([2, expect.stringContaining(reason), []]);
});

test("reports a failure of systemctl", async () => {
  const { code, stderr } = await install(["--data-dir", "data"], "echo Access denied >&2; exit 1");
  expect([code, stderr]).toEqual([
    1,
    expect.stringContaining('"systemctl daemon-reload" failed. Access denied'),
  ]);
});

test.each(["rtsp://127.0.0.1/s?loginpas=s3cret", "http://127.0.0.1/v?s3cret", "rtsp://127.0.0.1/s;k=s3cret"])(
  "%s goes to the environment file",
  async (source) => {
    const { unitFile, environmentFile, output } = await install([
      "--data-dir=d",
      "--no-auth",
      "--source",
      source,
    ]);
    expect(readFileSync(unitFile, "utf8") + output).not.toContain("s3cret");
    expect(readFileSync(environmentFile, "utf8")).toBe(`SWIVELCAM_SOURCE="${source}"\n`);
  },
);

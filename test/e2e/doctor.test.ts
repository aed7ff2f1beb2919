import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import path from "node:path";
import { installFakes } from "../support/fakes";
import { PI_4, fakePwm, pwmGpio } from "../support/fakes/pwm";
import { freePort, temporaryFolder } from "../support/process";
import { swivelcam } from "../support/server";

const OVERLAY = "dtoverlay=pwm-2chan,pin=12,func=4,pin2=13,func2=4";
const OUTPUTS = [
  { name: "lamp", pin: 17 },
  { name: "pan", pin: 12 },
  { name: "tilt", pin: 13 },
];

async function doctor({ chips = [...PI_4, pwmGpio(17)], condition = "ok", port = 0, files = {}, args = [] }) {
  const folder = temporaryFolder();
  const all = {
    "httpd.json": JSON.stringify({ pwm: OUTPUTS }),
    "config.txt": `[all]\n${OVERLAY}\n`,
    ...files,
  };
  for (const [name, text] of Object.entries(all)) writeFileSync(path.join(folder, name), text);
  for (const name of ["systemctl", "pinctrl"])
    writeFileSync(path.join(folder, name), "#!/bin/sh\nexit 3\n", { mode: 0o755 });
  const pwm = fakePwm(chips);
  const { env } = installFakes(["rpicam-vid"], { condition });
  const result = await swivelcam(
    [
      ...[
        "doctor",
        "--host",
        "127.0.0.1",
        "--port",
        String(port || (await freePort())),
        "--source",
        "rpicam",
      ],
      ...["--data-dir", folder, "--boot-config", path.join(folder, "config.txt"), ...pwm.args, ...args],
    ],
    { env: { ...env, PATH: `${folder}:${env.PATH}` } },
  );
  return { ...result, pwm };
}

test("passes a sound Pi, takes a picture, and touches no output", async () => {
  const { code, stdout, pwm } = await doctor({});
  expect(stdout).toMatch(/ok +camera +Pi camera \(imx219\) took a \d+x\d+ picture/);
  expect(stdout).toMatch(/ok +pwm +tilt on pin 13: Channel 1 of fe20c000.pwm/);
  expect(code).toBe(0);
  expect(existsSync(pwm.channel("fe20c000.pwm", 1).folder)).toBe(false);
});

test("gives each fault its cure, as JSON", async () => {
  const rival = createServer();
  await once(rival.listen(0, "127.0.0.1"), "listening");
  const { code, stdout } = await doctor({
    chips: PI_4,
    condition: "forbidden",
    port: rival.address().port,
    files: {
      "cam.json": '{\n"quality" 12}',
      "config.txt": `dtparam=audio=on\ndtoverlay=pwm-2chan\n[cm4]\n${OVERLAY}\n`,
    },
    args: ["--json", "--ffmpeg", "/no/ffmpeg"],
  }).finally(() => rival.close());
  const { ok, findings } = JSON.parse(stdout);
  expect([code, ok]).toEqual([1, false]);
  for (const [check, status, cure] of [
    ["config", "fail", "cam.json, line 2"],
    ["ffmpeg", "fail", "sudo apt install ffmpeg"],
    ["camera", "fail", "sudo usermod -aG video"],
    ["pwm", "fail", '"dtoverlay=pwm-gpio,gpio=17"'],
    ["pwm", "fail", `replace "dtoverlay=pwm-2chan" with "${OVERLAY}"`],
    ["pwm", "warn", "dtparam=audio=off"],
    ["port", "fail", "sudo ss -ltnp"],
  ]) {
    expect(findings).toContainEqual({ check, status, message: expect.stringContaining(cure) });
  }
});

test("names the typing mistakes in every file", async () => {
  const { code, stdout } = await doctor({
    files: {
      "httpd.json": '{"pwm": [\n{"name": "light", "pin": 17},\n{"name": "pan", "pin": 12, "default": 90}]}',
      "cam.json": "{\n“quality”: 12}",
      "conn.json": '{"http_prot": 80,\n"static_ip": {"ip": "10.0.0.256"}}',
      "mqtt.json": '{"pasword": "secret",\n"url": "mqqt://jo:secret@broker"}',
      "presets.json": '{"presets": [\n{"name": "Gate", "pan": 1, "titl": 2}]}',
    },
  });
  expect(code).toBe(1);
  for (const fault of [
    /httpd.json, line 2: The name "light" .* "lamp"/,
    /httpd.json, line 3: "default" is in ticks.* 4823/,
    /cam.json, line 2: it has a curly quote/,
    /conn.json, line 1: "http_prot" .* "http_port"/,
    /conn.json, line 2: st_ip cannot be/,
    /mqtt.json, line 1: "pasword" .* "password"/,
    /The MQTT broker must be .*mqtt.json, line 2/,
    /presets.json, line 2: "titl" .* "tilt"/,
  ]) {
    expect(stdout).toMatch(new RegExp(`fail +config .*${fault.source}`));
  }
  expect(stdout).not.toMatch(/secret|delete/);
});

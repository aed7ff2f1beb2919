import { readFileSync } from "node:fs";
import path from "node:path";
import { loadMqttFile, storedBroker } from "../../camera-server/mqtt/mqtt-file";
import { connPatch, loadConn, readConn } from "../../camera-server/network/conn-file";
import { ConfigFile } from "../../camera-server/storage/config-file";
import { Preferences } from "../../camera-server/settings/preferences";
import { loadPresets } from "../../camera-server/settings/preset-file";
import { presetFile } from "../../core/client/board-preset-file";
import { folderWith } from "../support/process";

async function load(files, loader = (folder, log) => Preferences.load(folder, log)) {
  const folder = folderWith(files);
  const said = [];
  const log = { warn: (line) => said.push(line), error: (line) => said.push(line) };
  const text = (name) => readFileSync(path.join(folder, name), "utf8");
  return { loaded: await loader(folder, log), said, text, again: () => loader(folder, log) };
}

const rolesOf = ({ outputs }) => outputs.map(({ name = "", pin }) => `${name}${pin}`).join(" ");
const list = (...entries) => `{"lamp": 0, "pwm": [\n${entries.join(",\n")}]}`;
const LAMP = '{"pin": 4, "frequency": 50000, "resolution": 9}';
const PAN = '{"name": "pan", "pin": 12}';
const TILT = '{"name": "tilt", "pin": 13}';

describe("a file with known keys", () => {
  const open = (text) =>
    load({ "a.json": text }, (folder, log) => ConfigFile.load(folder, "a", log, ["keep_days", "keep_mb"]));

  test.each(["keep-days", "keepDays", "KEEP DAYS", "keep_days ", "keep–days"])(
    "reads and saves %j as meant",
    async (key) => {
      const { loaded, said, text } = await open(`{\n// mine\n"${key}": 0}`);
      expect([loaded.values, loaded.hasUnknownKeys, said]).toEqual([{ keep_days: 0 }, false, []]);
      await loaded.save({ keep_days: 7 });
      expect(text("a.json")).toBe('{\n// mine\n"keep_days": 7}');
    },
  );

  test("names a near miss, and is quiet about other keys", async () => {
    const { loaded, said } = await open('{"colour": 1,\n"kep_days": 0}');
    expect(said).toEqual([expect.stringMatching(/a.json, line 2: "kep_days" .* "keep_days"/)]);
    expect(loaded.hasUnknownKeys).toBe(true);
  });

  test("names two spellings that disagree, and saves one", async () => {
    const { loaded, said, text } = await open('{"keepDays": 1,\n"keep_days": 2,\n"keep-days": 3,}');
    expect(said).toEqual([expect.stringMatching(/line 2: "keep_days" is given more than once/)]);
    expect([loaded.values, loaded.hasUnknownKeys]).toEqual([{ keep_days: 2 }, true]);
    await loaded.save({ keep_days: 2 });
    expect(text("a.json").match(/keep.*/g)).toEqual([expect.stringContaining('keep_days": 2')]);
    expect(loaded.hasUnknownKeys).toBe(false);
  });

  test.each([
    ["“keep_mb”: 1", "a curly quote (“)"],
    ['"keep_mb”: 1', "a curly quote (”)"],
    ['"a": "b”, "c": 1', "a curly quote (”)"],
    ['"keep_mb":\u00A01', "a non-breaking space (U+00A0)"],
    ['\u200B"keep_mb": 1', "an invisible character (U+200B)"],
    ['"keep_mb": –1', "a long dash"],
    ["'keep_mb': 1", "a single quote"],
    ['"a": "Jo’s “door”" "b": 1', "comma expected"],
  ])("names what is wrong with %s", async (line, reason) => {
    const { said } = await open(`{\n${line}\n}`);
    expect(said).toEqual([expect.stringContaining(reason)]);
    expect(said[0]).toMatch(/a.json, line 2: /);
    expect(said[0]).not.toMatch(/delete/i);
  });
});

describe("the pwm list", () => {
  // prettier-ignore
  test.each([
    [[LAMP, '{"pin": 12, "frequency": 50, "resolution": 10, "default": 42}'], "lamp4 pan12"],
    [['{"pin": 12, "resolution": 10, "default": 27}', '{"pin": 13, "resolution": 10, "default": 122}'], "pan12 tilt13"],
    [['{"pin": 12, "resolution": 8, "default": 6}', '{"pin": 13, "default": 0}'], "pan12 tilt13"],
    [[PAN, TILT, '{"pin": 5, "default": 65535}', '{"pin": 6, "frequency": 1000, "default": 90}'], "pan12 tilt13 5 6"],
    [[LAMP, '{"name": "fan", "pin": 5, "default": 90}', '{"name": "led", "pin": 6}'], "lamp4 fan5 led6"],
    [['{"name": "pan", "pin": 12, "frequency": 333, "comment": "left", "_max_angle": 5}'], "pan12"],
    [['{"name": "tilt", "pin": 13, "model": "SG90"}'], "tilt13"],
  ])("%j is sound", async (entries, roles) => {
    const { loaded, said } = await load({ "httpd.json": list(...entries) });
    expect([rolesOf(loaded), said]).toEqual([roles, []]);
  });

  // prettier-ignore
  test.each([
    [[LAMP, '{"pin": 12, "default": 90}', '{"pin": 13}'], "lamp4 tilt13", /line 3: .*ticks.* 27 µs.* 90°, write 4823\. The servo on pin 12 stays off/],
    [['{"pin": 12, "default": 1500}'], "", /For 90°, write 4823/],
    [['{"pin": 12, "default": 65535}'], "", /no servo takes/],
    [['{"pin": 12, "max_angel": 150}', '{"pin": 13}'], "tilt13", /line 2: "max_angel" .* "max_angle"/],
    [['{"pin": 12, "max_angle": 1500}', '{"pin": 13}'], "tilt13", /line 2: pwm.0.max_angle/],
    [['{"pin": 12, "limits": [30, 150]}'], "", /"limits" is not a setting/],
    [['{"pin": 12, "reverse": true}'], "", /"reverse" .* "invert"/],
    [['{"pin": 12, "min_angle": 30, "min_angle": 150}'], "", /"min_angle" is given more than once/],
    [['{"pin": 12, "min_angle": 30, "minAngle": 40}'], "", /"min_angle" is given more than once/],
    [['{"name": "pan", "pin": 12, "frequency": 5000}', TILT], "tilt13", /suits a lamp but no servo/],
    [['{"pin": 12, "frequency": 500, "max_angle": 150}', '{"pin": 13}'], "13", /neither pan nor tilt/],
    [['{"name": "pann", "pin": 12}', '{"pin": 13}'], "13", /"pann" .* "pan"/],
    [['{"role": "tilt", "pin": 13}', '{"pin": 12}'], "12", /"role" .* "name"/],
    [[LAMP, '{"gpio": 12}', '{"pin": 13}'], "lamp4 13", /"gpio" .* "pin"/],
    [[LAMP, '{"name": "lamp", "gpio": 17}'], "4", /"gpio" .* "pin"/],
    [['{"name": "feeder", "pin": 5, "max": 90}'], "", /"max" .* "max_angle"/],
    [[PAN, '{"name": "tilt", "pin": 12, "max_angle": 150}'], "", /same pin or name/],
    [[LAMP, PAN, TILT, '{"max_angle": 150}'], "lamp4", /line 5: This limit has an entry to itself/],
    [['{"name": "light", "pin": 17}', PAN], "light17 pan12", /line 2: The name "light" .* "lamp"\?$/],
    [['{"name": "lamp", "pin": 17, "freq": 900}'], "lamp17", /"freq" .* "frequency"\?$/],
  ])("of %j, only %j is used", async (entries, roles, reason) => {
    const { loaded, said } = await load({ "httpd.json": list(...entries) });
    expect([rolesOf(loaded), loaded.hasWiring]).toEqual([roles, true]);
    expect(said).toContainEqual(expect.stringMatching(reason));
  });

  const pwm = [LAMP, PAN, TILT].map((entry) => JSON.parse(entry));
  const limited = [{ name: "tilt", pin: 13, max_angle: 150 }];
  // prettier-ignore
  test.each([
    [{ "cam.json": { lamp: 0, pwm, maxAngle: 150 } }, "lamp4", /"maxAngle" stands outside/],
    [{ "cam.json": { lamp: 0, pwm, tilt: { max: 150 } } }, "lamp4", /"tilt" stands outside/],
    [{ "cam.json": { pwm }, "httpd.json": { pwm: limited } }, "4 pan12", /httpd.json, sets a tighter "max_angle"/],
    [{ "cam.json": { pwn: limited }, "httpd.json": { pwm } }, "4 pan12", /"pwn" .* "pwm"/],
    [{ "default_cam.json": list(LAMP), "httpd.json": { pwm } }, "lamp4", /default_cam.json overrides this one/],
    [{ "cam.json": '{"pwm": [}', "httpd.json": { lamp: 0, pwm } }, "lamp4", /cam.json may hold a list/],
    [{ "cam.json": list('{"pin": 12, "max_angle": 30, "max_angle": 150}') }, "", /more than once/],
  ])("of %j, only %j is used, also after saving and removing", async (files, roles, reason) => {
    const { loaded, said, again } = await load(files);
    expect(rolesOf(loaded)).toBe(roles);
    expect(said).toContainEqual(expect.stringMatching(reason));
    if (said.some((line) => line.includes("Correct the file"))) return;
    await loaded.save({ name: "Porch", quality: 9 });
    expect(rolesOf(await again())).toBe(roles);
    await loaded.remove();
    expect(rolesOf(await again())).toBe(roles);
  });
});

test("the firmware's own keys, and those unlike ours, stay quiet", async () => {
  const unused = (keys) => Object.fromEntries(keys.split(" ").map((key) => [key, "1"]));
  const { said } = await load(
    {
      "httpd.json": { ...unused("max_streams debug_mode"), pwm: [], alarm: { max: 3 } },
      "cam.json": { ...unused("cam_pid cam_ver min_frame_time face_detect"), pwm: [JSON.parse(PAN)] },
      "conn.json": unused(
        "host_name stations user pwd ap_pass ap_timeout ota_password gmt_offset dst_offset",
      ),
    },
    async (folder, log) => [await Preferences.load(folder, log), readConn(await loadConn(folder, log))],
  );
  expect(said).toEqual([]);
});

test("near misses among the other keys and values of httpd.json are named", async () => {
  const { loaded, said } = await load({
    "httpd.json": {
      myName: "Porch",
      fps: 5,
      wb_mode: "suny",
      keep_days: 0,
      mapping: [{ URI: "/a", path: "/a" }],
    },
  });
  expect(loaded).toMatchObject({ settings: { name: "Porch" }, mappings: [{ uri: "/a" }] });
  expect(said.join("\n")).toMatch(/line 3: .*"frame_rate"[^]*line 4: .*"sunny"[^]*line 5: .*settings.json/);
});

test("conn.json is read and saved under the proper keys, inside static_ip too", async () => {
  const files = { "conn.json": { httpPort: 81, "static-ip": { IP: "10.0.0.2", gatway: "10.0.0.1" } } };
  const { loaded, said, text } = await load(files, loadConn);
  expect(readConn(loaded)).toEqual({ port: 81, st_ip: "10.0.0.2" });
  expect(said).toEqual([expect.stringMatching(/line 5: "gatway" .* "gateway"/)]);
  await loaded.save(connPatch({ port: 82, st_ip: "10.0.0.3" }, loaded.values));
  expect(JSON.parse(text("conn.json"))).toEqual({
    http_port: 82,
    static_ip: { ip: "10.0.0.3", gatway: "10.0.0.1" },
  });
});

test("a respelt MQTT password is used, and is gone once it is removed", async () => {
  const files = { "mqtt.json": { URL: "broker", userName: "jo", Password: "secret" } };
  const { loaded, text } = await load(files, loadMqttFile);
  expect(storedBroker(loaded)).toMatchObject({ url: "mqtt://broker", username: "jo", password: "secret" });
  await loaded.save({ url: undefined, password: undefined });
  expect(JSON.parse(text("mqtt.json"))).toEqual({ userName: "jo" });
});

describe.each([
  ["server", loadPresets, (loaded) => loaded.store([])],
  [
    "client",
    (folder, log) => presetFile(path.join(folder, "presets.json"), log.warn),
    (loaded) => loaded.storePresets([]),
  ],
])("the %s's presets", (_owner, loader, store) => {
  const open = (preset) => load({ "presets.json": `\uFEFF{"version": 1, "Presets": [\n${preset}]}` }, loader);

  test("are read as meant", async () => {
    const { loaded, said } = await open('{"Name": "Gate", "PAN": 120, "tilt ": 80}');
    expect([loaded.presets, said]).toEqual([[{ name: "Gate", pan: 120, tilt: 80 }], []]);
  });

  test.each([
    ['{"name": "Gate", "pan": 120, "tlit": 80}', /line 2: "tlit" .* "tilt"/],
    ['{"name": "Gate", "pan": 120, "pan": 80}', /line 2: "pan" is given more than once/],
    ['{"name": “Gate”, "pan": 120}', /line 2: it has a curly quote/],
    ['{"name": "Gate", "pan": 1200}', /presets.0.pan/],
  ])("do not offer %s, and keep it", async (preset, reason) => {
    const { loaded, said, text } = await open(preset);
    expect([loaded.presets ?? [], said]).toEqual([[], [expect.stringMatching(reason)]]);
    await expect(store(loaded)).rejects.toThrow("presets.json");
    expect(text("presets.json")).toContain(preset);
  });
});

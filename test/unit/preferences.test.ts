import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { JsonText } from "../../camera-server/storage/json-text";
import { Preferences } from "../../camera-server/settings/preferences";
import { loadPresets } from "../../camera-server/settings/preset-file";
import { RefusedError } from "../../core/errors";
import { folderWith } from "../support/process";

async function load(files, loader = (folder, log) => Preferences.load(folder, log)) {
  const folder = folderWith(files);
  const said = [];
  const log = { warn: (line) => said.push(line), error: (line) => said.push(line) };
  const text = (name) => readFileSync(path.join(folder, name), "utf8");
  return { loaded: await loader(folder, log), said, folder, text };
}

const lampKeys = { lamp: 5, autolamp: true, flashlamp: 70 };
const pwm = [
  { pin: 4, frequency: 50000, resolution: 9 },
  { pin: 12, frequency: 50, resolution: 10, default: 42 },
];
const sensor = { framesize: 9, vflip: 1, special_effect: 2, rotate: "90" };

test.each([
  [
    "5.0",
    { "httpd.json": { my_name: "Porch", ...lampKeys, pwm }, "cam.json": { ...sensor, debug_mode: false } },
  ],
  [
    "6.0",
    { "httpd.json": { my_name: "Porch", max_streams: 2 }, "cam.json": { ...sensor, ...lampKeys, pwm } },
  ],
  ["unsaved", { "default_httpd.json": { my_name: "Porch", ...lampKeys, pwm }, "default_cam.json": sensor }],
])("the files of a %s board load, and are the same after a save", async (_generation, files) => {
  const { loaded, said, folder } = await load(files);
  const picture = { framesize: "SVGA", vflip: true, special_effect: "greyscale", rotate: 90 };
  expect(loaded.settings).toEqual({ name: "Porch", ...lampKeys, ...picture });
  expect(loaded.outputs.map(({ name, pin }) => [name, pin])).toEqual([
    ["lamp", 4],
    ["pan", 12],
  ]);
  expect(said).toEqual([]);

  await loaded.save({ ...loaded.settings, lamp: 9, framesize: "5MP" });
  const again = await Preferences.load(folder, console);
  expect(again.settings).toEqual({ ...loaded.settings, lamp: 9, framesize: "5MP" });
  expect(again.outputs).toEqual(loaded.outputs);
});

const typed =
  '{\r\n  // the porch\r\n  "my_name": "Tür",\r\n  "pwm": [{ "pin": "12", "name": "Tilt", },],\r\n}\r\n';
test.each([
  ["UTF-8", Buffer.from(typed)],
  ["UTF-8 with a BOM", Buffer.from(`\uFEFF${typed}`)],
  ["UTF-16", Buffer.from(`\uFEFF${typed}`, "utf16le")],
  ["UTF-16 without a BOM", Buffer.from(typed, "utf16le")],
  ["big-endian UTF-16", Buffer.from(`\uFEFF${typed}`, "utf16le").swap16()],
])("a hand-typed file in %s loads, and keeps its comment when saved", async (_encoding, bytes) => {
  const { loaded, text } = await load({ "httpd.json": bytes });
  expect(loaded).toMatchObject({
    settings: { name: "Tür" },
    outputs: [{ pin: 12, name: "tilt", frequency: 50 }],
  });
  await loaded.save({ name: "Tor", lamp: 1 });
  expect(text("httpd.json")).toMatch(/\/\/ the porch\s+"my_name": "Tor"/);
});

test("a save keeps unknown keys, also those added since the start, and wins over a doubled key", async () => {
  const { loaded, folder, text } = await load({});
  writeFileSync(path.join(folder, "cam.json"), '{"mine": {"a": [1]}, "quality": 1, "quality": 2}');
  await loaded.save({ quality: 30 });
  expect(JSON.parse(text("cam.json"))).toEqual({ mine: { a: [1] }, quality: 30 });
  expect(readdirSync(folder).sort()).toEqual(["cam.json", "httpd.json"]);
});

test.each([
  ['{\n"lamp": 1\n"flashlamp": 2}', "line 3: comma expected"],
  [Buffer.from('{\n"my_name": "Tür"}', "latin1"), "line 2: it is not UTF-8"],
  ["[]", "line 1: it must be one object"],
])("a broken file is named with its line, and nothing is saved", async (content, reason) => {
  const { loaded, said, folder } = await load({ "httpd.json": content });
  expect(said).toEqual([expect.stringContaining(`httpd.json, ${reason}`)]);
  await expect(loaded.save({ lamp: 1, quality: 5 })).rejects.toThrow(reason);
  expect(readdirSync(folder)).toEqual(["httpd.json"]);
  expect(readFileSync(path.join(folder, "httpd.json"))).toEqual(Buffer.from(content));
});

test("a bad value is named with its line, and a bad entry does not shift roles to other pins", async () => {
  const { loaded, said } = await load({
    "cam.json": '{"quality": 20,\n"frame_rate": 0,\n"pwm": [\n{"pin": "twelve"},\n{"pin": 13}]}',
  });
  expect(said).toEqual([
    expect.stringContaining("line 2: frame_rate"),
    expect.stringContaining("line 4: pwm.0.pin"),
  ]);
  expect(loaded.settings).toEqual({ quality: 20 });
  expect(loaded.outputs.map(({ name }) => name)).toEqual([undefined]);
});

test("removing and saving keep the wiring, and a board's word that it has no lamp", async () => {
  const { loaded, text } = await load({ "cam.json": { quality: 30, lamp: -1, pwm } });
  for (let round = 0; round < 2; round++) {
    await loaded.save({ quality: 20, lamp: 0 });
    await loaded.remove();
  }
  expect(JSON.parse(text("cam.json"))).toEqual({ lamp: -1, pwm });
});

test("presets that could not be read are never saved over", async () => {
  const content = '{"presets": [{"name": "Gate", "pan": 999}, {"name": "Door", "pan": "20"}]}';
  const { loaded, text } = await load({ "presets.json": content }, loadPresets);
  expect(loaded.presets).toEqual([{ name: "Door", pan: 20 }]);
  await expect(loaded.store([])).rejects.toThrow("presets.json");
  expect(text("presets.json")).toBe(content);
});

test("any bytes give values or a typed error, and any patch reads back", () => {
  const mangled = fc.tuple(fc.nat(typed.length), fc.string({ maxLength: 3 }));
  const bytes = fc.oneof(
    fc.uint8Array(),
    fc.json(),
    mangled.map(([at, text]) => typed.slice(0, at) + text + typed.slice(at)),
  );
  const property = fc.property(bytes, fc.string(), (input, value) => {
    let json;
    try {
      json = JsonText.decode(Buffer.from(input), "file");
    } catch (error) {
      return expect(error).toBeInstanceOf(RefusedError);
    }

    const patched = json.patched({ my_name: value, pwm: undefined });
    expect(JsonText.decode(Buffer.from(patched), "file").values).toEqual({
      ...json.values,
      pwm: undefined,
      my_name: value,
    });
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
  expect(() => JsonText.decode(Buffer.from("[".repeat(1e6)), "file")).toThrow(RefusedError);
});

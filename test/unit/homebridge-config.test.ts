import fc from "fast-check";
import form from "../../config.schema.json";
import { parseConfig } from "../../homebridge/config";

const PORCH = { name: "Porch", url: "porch.local:8080" };
const FIELDS = Object.entries(form.schema.properties.cameras.items.properties);
const DEFAULTS = Object.fromEntries(
  FIELDS.map(([key, field]) => [key, field.default]).filter(([, value]) => value !== undefined),
);

test("a name and an address are enough, and cleared fields count as absent", () => {
  expect(
    parseConfig({ ffmpeg: "", cameras: [{ ...PORCH, id: "", warm: null, motion: null, presets: [{}] }] }),
  ).toEqual({
    cameras: [{ ...PORCH, ...DEFAULTS, id: "Porch", presets: [] }],
    ids: new Set(["Porch"]),
    problems: [],
  });
});

test.each([
  [{ name: "Shed" }, /Camera 2 \(Shed\) is not started. "url" must be the camera's address/],
  [{ name: "Shed", url: "ftp://admin:secret@shed" }, /address is missing or malformed/],
  [{ name: "Shed", url: "shed", warm: true }, /"warm" must be "auto", "always" or "never"/],
  [{ name: "Shed", url: "shed", password: 1234 }, /"password" must be text in quotes/],
  [{ name: "Shed", url: "shed", unbridge: "yes" }, /"unbridge" must be true or false/],
  [{ name: "Shed", url: "shed", presets: [{ name: "Gate", pan: 200 }] }, /"presets" must be a list like/],
  [{ url: "shed" }, /Camera 2 is not started. "name" must be/],
  [{ name: "Shed", url: "shed", id: "Porch" }, /same name or "id"/],
  ["shed", /It must look like/],
])("%j is refused, and the other camera stands", (entry, problem) => {
  const { cameras, problems } = parseConfig({ cameras: [PORCH, entry] });
  expect(cameras).toMatchObject([PORCH]);
  expect(problems).toEqual([expect.stringMatching(problem)]);
  expect(problems[0]).not.toMatch(/secret|1234/);
});

test("every field of the settings form is known, and a misspelt one is pointed out", () => {
  const fields = FIELDS.map(([key, { type }]) => [key, { string: "auto", boolean: true, array: [] }[type]]);
  const { problems } = parseConfig({ cameras: [{ ...Object.fromEntries(fields), pasword: "x" }] });
  expect(problems).toEqual([expect.stringContaining('"pasword" is not a setting')]);
});

test("an id in capitals lets nothing be removed", () => {
  expect(parseConfig({ cameras: [{ ...PORCH, ID: "Door" }] }).ids).toBeUndefined();
});

test("no entry, whatever it holds, harms a good one or is dropped in silence", () => {
  const value = fc.oneof(fc.string(), fc.jsonValue());
  const entry = fc.oneof(value, fc.record({ name: value, url: value, id: value }, { requiredKeys: [] }));
  fc.assert(
    fc.property(fc.array(entry), (entries) => {
      const { cameras, problems } = parseConfig({ cameras: [PORCH, ...entries] });
      expect(cameras[0]).toMatchObject(PORCH);
      expect(cameras.length + problems.length).toBeGreaterThanOrEqual(entries.length + 1);
      expect(new Set(cameras.map(({ id }) => id)).size).toBe(cameras.length);
    }),
    { seed: 7 },
  );
});

test("keys in another case or with hyphens are read as meant", () => {
  const camera = { Name: "Porch", URL: "porch", secure_video: false, Warm: "Always" };
  expect(
    parseConfig({
      platform: "Swivelcam",
      _bridge: { port: 1 },
      FFmpeg: "/bin/ffmpeg",
      MQTT: { URL: "broker", userName: "jo" },
      Cameras: [{ ...camera, presets: [{ name: "Gate", Pan: 20, TILT: 30 }] }],
    }),
  ).toMatchObject({
    ffmpeg: "/bin/ffmpeg",
    broker: { url: "mqtt://broker", username: "jo" },
    cameras: [{ id: "Porch", secureVideo: false, warm: "always", presets: [{ pan: 20, tilt: 30 }] }],
    problems: [],
  });
});

test.each([
  [{ camera: [PORCH] }, /"camera" is not a setting. Did you mean "cameras"/],
  [{ password: "secret" }, /"password" is ignored: it belongs in a camera's entry/],
  [{ mqtt: { url: "broker", user: "secret" } }, /"mqtt": "user" .* "username"/],
  [{ mqtt: { url: "broker", discovery: "of" } }, /Did you mean "off"/],
  [{ cameras: [{ name: "Porch", ulr: "secret" }] }, /Camera 1 \(Porch\): "ulr" .* "url"/],
  [{ cameras: [{ ...PORCH, motion: true, Motion: false }] }, /"motion" is given more than once/],
  [{ cameras: [{ ...PORCH, warm: "allways" }] }, /most likely "always"/],
  [
    { cameras: [{ ...PORCH, presets: [{ name: "Gate", pan: 1, tlit: 2 }] }] },
    /not started. Preset 1: "tlit" .* "tilt"/,
  ],
])("the near miss in %j is named", (config, problem) => {
  const { problems } = parseConfig(config);
  expect(problems).toContainEqual(expect.stringMatching(problem));
  expect(problems.join()).not.toContain("secret");
});

test("a respelt id or unbridge is named, and does not make a new camera in Home", () => {
  const { cameras, problems } = parseConfig({ cameras: [{ ...PORCH, ID: "Door", Unbridge: true }] });
  expect(cameras).toMatchObject([{ id: "Porch", unbridge: false }]);
  expect(problems).toEqual([
    expect.stringContaining('mean "id"'),
    expect.stringContaining('mean "unbridge"'),
  ]);
});

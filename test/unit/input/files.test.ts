import { writeFileSync } from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { readAccess } from "../../../camera-server/auth/access-file";
import { readConn } from "../../../camera-server/network/conn-file";
import { parseVariable } from "../../../camera-server/network/variables";
import { ConfigFile } from "../../../camera-server/storage/config-file";
import { Preferences } from "../../../camera-server/settings/preferences";
import { loadPresets } from "../../../camera-server/settings/preset-file";
import { presetFile } from "../../../core/client/board-preset-file";
import { RefusedError } from "../../../core/errors";
import { parseChange } from "../../../core/protocol/change";
import { damagedJson, damagedText, runs } from "../../support/fuzz";
import { temporaryFolder } from "../../support/process";

const folder = temporaryFolder();
const log = { warn: () => undefined, error: () => undefined };

/** Calls `check` on files in which the values, or the text itself, are damaged. */
function forDamaged(name, sample, check) {
  const file = path.join(folder, name);
  const texts = fc.oneof(
    { arbitrary: damagedJson(sample).map((value) => JSON.stringify(value)), weight: 3 },
    damagedText([JSON.stringify(sample)], ["/*", "//", "\ufeff"]),
  );
  const property = fc.asyncProperty(texts, async (text) => {
    writeFileSync(file, text);
    await check(file);
  });
  return fc.assert(property, runs(60));
}

test("any cam.json gives valid settings, and outputs on pins of their own", () => {
  const pwm = [4, 5].map((pin) => ({ pin, frequency: 50, resolution: 10, default: 42 }));
  return forDamaged("cam.json", { my_name: "Porch", lamp: 5, framesize: 9, rotate: "90", pwm }, async () => {
    const { settings, outputs } = await Preferences.load(folder, log);
    expect(parseChange(settings)).toEqual(settings);
    expect(new Set(outputs.map(({ pin }) => pin)).size).toBe(outputs.length);
  });
});

test("any conn.json gives only values that /control would take", () => {
  const sample = {
    mdns_name: "porch",
    http_port: 80,
    dhcp: false,
    static_ip: { ip: "10.0.0.2", netmask: "255.0.0.0" },
  };
  return forDamaged("conn.json", sample, async () => {
    for (const [name, value] of Object.entries(readConn(await ConfigFile.load(folder, "conn", log))))
      expect(parseVariable(name, String(value))).toEqual({ [name]: value });
  });
});

test("any presets.json gives the server angles in range, and a client its presets or a warning", () =>
  forDamaged(
    "presets.json",
    { version: 1, presets: [{ name: "Gate", pan: 120, tilt: 80 }] },
    async (file) => {
      for (const { pan = 0, tilt = 0 } of (await loadPresets(folder, log)).presets)
        expect([pan, tilt].every((angle) => angle >= 0 && angle <= 180)).toBe(true);
      const warn = jest.fn();
      expect(presetFile(file, warn).presets === undefined).toBe(warn.mock.calls.length === 1);
    },
  ));

test("any access.json is read whole or refused", () => {
  const tokens = [{ id: "a", name: "Recorder", created: "2026-01-01", sha256: "00" }];
  return forDamaged("access.json", { version: 1, user: "jo", public_view: false, tokens }, (file) =>
    readAccess(file).then(
      ({ user, public_view }) => expect([typeof user, typeof public_view]).toEqual(["string", "boolean"]),
      (error) => expect(error).toBeInstanceOf(RefusedError),
    ),
  );
});

import fc from "fast-check";
import { CameraError, RefusedError, UnsupportedError } from "../../core/errors";
import { parseChange } from "../../core/protocol/change";
import { CONTROLS, CONTROL_NAMES, isFirmwareControl } from "../../core/protocol/controls";
import { toWire } from "../../core/protocol/firmware";

test.each([
  ["lamp", "50", 50],
  ["lamp", " 50 % ", 50],
  ["lamp", "ON", 100],
  ["lamp", false, 0],
  ["lamp", 33.3, 33],
  ["pan", "120.26°", 120.3],
  ["vflip", "true", true],
  ["vflip", "OFF", false],
  ["vflip", 1, true],
  ["framesize", "vga", "VGA"],
  ["framesize", "640 x 480", "VGA"],
  ["framesize", "240x240", "240X240"],
  ["framesize", "8", "VGA"],
  ["special_effect", "Grayscale", "greyscale"],
  ["special_effect", 6, "sepia"],
  ["rotate", "-90", -90],
  ["rotate", 270, -90],
  ["frame_rate", "25fps", 25],
  ["name", " Porch ", "Porch"],
])("%s=%p means %p", (key, typed, meant) => {
  expect(parseChange({ [key]: typed })).toEqual({ [key]: meant });
});

test.each([
  ["lamp", "abc", "0 to 100"],
  ["lamp", "", "0 to 100"],
  ["lamp", null, "0 to 100"],
  ["lamp", 101, "0 to 100"],
  ["lamp", "0x10", "0 to 100"],
  ["lamp", "constructor", "0 to 100"],
  ["frame_rate", 0, "1 to 60"],
  ["quality", 1.5, "whole number"],
  ["rotate", 45, "-90, 0, 90"],
  ["vflip", 2, "on or off"],
  ["framesize", "huge", "VGA"],
  ["name", "two\nlines", "one line"],
  ["lmap", 1, "lamp"],
])("%s=%p is refused, naming the key and what it accepts", (key, typed, accepts) => {
  expect(() => parseChange({ tilt: 10, [key]: typed })).toThrow(
    expect.objectContaining({ code: "refused", parameter: key, accepts: expect.stringContaining(accepts) }),
  );
});

test("a camera's own ranges narrow the table's", () => {
  const ranges = { brightness: { min: -2, max: 2 }, framesize: { choices: ["QVGA"] } };
  expect(parseChange({ brightness: 2, framesize: "320x240" }, ranges)).toEqual({
    brightness: 2,
    framesize: "QVGA",
  });
  expect(() => parseChange({ brightness: 3 }, ranges)).toThrow(/-2 to 2/);
  expect(() => parseChange({ framesize: "VGA" }, ranges)).toThrow(RefusedError);
  expect(() => parseChange({ lamp: 1 }, ranges)).toThrow(UnsupportedError);
});

test.each(CONTROL_NAMES.filter(isFirmwareControl))("the default of %s survives its wire form", (name) => {
  const value = CONTROLS[name].default;
  expect(parseChange({ [name]: String(toWire(name, value)) })).toEqual({ [name]: value });
});

test("any input gives a typed error, or a change that parses to itself", () => {
  const value = fc.oneof(fc.anything(), fc.integer({ min: -5, max: 200 }), fc.double(), fc.boolean());
  const input = fc.oneof(
    fc.anything(),
    fc.dictionary(fc.constantFrom(...CONTROL_NAMES), value, { maxKeys: 2 }),
  );
  const property = fc.property(input, (candidate) => {
    let change;
    try {
      change = parseChange(candidate);
    } catch (error) {
      return expect(error).toBeInstanceOf(CameraError);
    }
    expect(parseChange(change)).toEqual(change);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

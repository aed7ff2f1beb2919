// v4l2-ctl for a typical webcam. It has no saturation, sharpness or gain.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { camera, die, file, record } from "./camera.mjs";

const CONTROLS = {
  brightness: { type: "int", min: -64, max: 64, step: 1, default: 0 },
  contrast: { type: "int", min: 0, max: 95, step: 1, default: 32 },
  white_balance_automatic: { type: "bool", default: 1 },
  white_balance_temperature: { type: "int", min: 2800, max: 6500, step: 10, default: 4600 },
  auto_exposure: { type: "menu", min: 0, max: 3, default: 3 },
  exposure_time_absolute: { type: "int", min: 1, max: 5000, step: 1, default: 157 },
};
const UNLOCKED_BY = {
  white_balance_temperature: ["white_balance_automatic", 0],
  exposure_time_absolute: ["auto_exposure", 1],
};

const { values: options } = parseArgs({
  options: {
    device: { type: "string", short: "d" },
    "list-ctrls": { type: "boolean" },
    "set-ctrl": { type: "string" },
  },
});
if (options.device !== camera.device || ["missing", "forbidden"].includes(camera.condition)) {
  die(`Cannot open device ${options.device}, exiting.`, 1);
}

const kept = file("controls.json");
const values = existsSync(kept) ? JSON.parse(readFileSync(kept, "utf8")) : {};
if (options["list-ctrls"]) {
  console.log("\nUser Controls\n");
  for (const [name, { type, ...fields }] of Object.entries(CONTROLS)) {
    const pairs = Object.entries({ ...fields, value: values[name] ?? fields.default }).map((pair) =>
      pair.join("="),
    );
    console.log(`${name.padStart(31)} 0x00980900 ${`(${type})`.padEnd(9)}: ${pairs.join(" ")}`);
  }
} else {
  const change = {};
  for (const [name, text] of options["set-ctrl"].split(",").map((pair) => pair.split("="))) {
    const { min = 0, max = 1, step = 1 } = CONTROLS[name] ?? die(`unknown control '${name}'`, 1);
    const value = Number(text);
    if (value < min || value > max || (value - min) % step !== 0)
      die(`${name}: Numerical result out of range`, 255);
    const [partner, unlocking] = UNLOCKED_BY[name] ?? [];
    if (partner && values[partner] !== unlocking) die(`${name}: Permission denied`, 255);
    change[name] = value;
  }
  writeFileSync(kept, JSON.stringify({ ...values, ...change }));
  record(change);
}

// The kernel's side of a PWM tree that pwm.ts has laid out. Loading this file makes writes to such a tree obey
// the kernel's rules, and records them. All state is in the tree, so it outlasts a process as the real one does.
const fs = process.getBuiltinModule("node:fs");
const path = process.getBuiltinModule("node:path");

const refuse = (code) => {
  throw Object.assign(new Error(code), { code });
};
const read = (...parts) => fs.readFileSync(path.join(...parts), "utf8").trim();
const whole = (text) => (/^\d+\n?$/.test(text) ? Number(text) : refuse("EINVAL"));
const stateOf = (folder) => ({
  period: Number(read(folder, "period")),
  duty_cycle: Number(read(folder, "duty_cycle")),
  enable: Number(read(folder, "enable")),
  polarity: read(folder, "polarity"),
});

function store(folder, values) {
  for (const [name, value] of Object.entries(values)) {
    fs.writeFileSync(path.join(folder, ".next"), `${value}\n`);
    fs.renameSync(path.join(folder, ".next"), path.join(folder, name));
  }
}

function writeChip(folder, name, text, chip) {
  const channel = whole(text);
  const channelFolder = path.join(folder, `pwm${channel}`);
  if (channel >= chip.npwm) refuse("ENODEV");
  if (name === "unexport") {
    if (!fs.existsSync(channelFolder)) refuse("ENODEV");
    fs.rmSync(channelFolder, { recursive: true });
    return;
  }
  if (fs.existsSync(channelFolder) || chip.held?.includes(channel)) refuse("EBUSY");
  fs.mkdirSync(channelFolder);
  store(channelFolder, { ".born": Date.now(), period: 0, duty_cycle: 0, enable: 0, polarity: "normal" });
}

function checkPca9685(folder, { period, enable, polarity }) {
  const prescale = (ns) => Math.round((25 * ns) / 4_096_000) - 1;
  if (polarity !== "normal" || prescale(period) < 3 || prescale(period) > 255) refuse("EINVAL");
  if (!enable) return;
  const chipFolder = path.dirname(folder);
  const others = fs
    .readdirSync(chipFolder)
    .filter((name) => /^pwm\d+$/.test(name) && name !== path.basename(folder))
    .map((name) => stateOf(path.join(chipFolder, name)));
  // A channel counts as enabled from its export until it is first set.
  const isPinned = others.some((other) => other.enable || other.period === 0);
  if (isPinned && prescale(period) !== Number(read(chipFolder, ".prescale"))) refuse("EBUSY");
  store(chipFolder, { ".prescale": prescale(period) });
}

function writeChannel(folder, name, text, chip) {
  if (Date.now() < Number(read(folder, ".born")) + chip.udevMs) refuse("EACCES");
  const before = stateOf(folder);
  const state = { ...before, [name]: name === "polarity" ? text.trim() : whole(text) };
  if (state.period === 0 || state.duty_cycle > state.period || state.enable > 1) refuse("EINVAL");
  if (!["normal", "inversed"].includes(state.polarity)) refuse("EINVAL");
  if (before.enable && state.polarity !== before.polarity) refuse("EBUSY");
  if (chip.compatible.includes("pca9685")) checkPca9685(folder, state);
  store(folder, { [name]: state[name] });
  fs.appendFileSync(`${folder}.history`, `${JSON.stringify(state)}\n`);
}

const realWriteFile = fs.promises.writeFile;
async function writeFile(file, data, options) {
  const [, chipFolder, channel, name] = /^(.*\/pwmchip\d+)(\/pwm\d+)?\/(\w+)$/.exec(String(file)) ?? [];
  if (!chipFolder || !fs.existsSync(path.join(chipFolder, ".chip")))
    return realWriteFile(file, data, options);
  await new Promise((resolve) => setImmediate(resolve));
  const chip = JSON.parse(read(chipFolder, ".chip"));
  if (!fs.existsSync(file)) refuse("ENOENT");
  if (chip.forbidden) refuse("EACCES");
  if (channel) return writeChannel(chipFolder + channel, name, String(data), chip);
  return writeChip(chipFolder, name, String(data), chip);
}
fs.promises.writeFile = writeFile;

module.exports = { writeFile };

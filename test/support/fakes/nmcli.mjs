// Plays nmcli 1.42 for one Wi-Fi device. It knows only the forms listed here and refuses the rest.
import {
  appendFileSync,
  existsSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const file = (name) => path.join(process.env.FAKE_NETWORK, name);
const load = () => JSON.parse(readFileSync(file("network.json"), "utf8"));
// A busy NetworkManager: the test decides when it answers.
while (existsSync(file("held"))) await sleep(25);
const state = load();
const args = process.argv.slice(2);
appendFileSync(file("calls"), `${JSON.stringify(args)}\n`);

const IP = String.raw`\d+\.\d+\.\d+\.\d+`;
const PROPERTIES = {
  "connection.uuid": /^[\da-f-]{36}$/,
  "connection.autoconnect": /^(yes|no)$/,
  "connection.autoconnect-priority": /^\d{1,3}$/,
  "802-11-wireless.ssid": /^.{1,32}$/,
  "802-11-wireless.mode": /^(ap|infrastructure)$/,
  "802-11-wireless.band": /^(a|bg)$/,
  "802-11-wireless.channel": /^\d+$/,
  "802-11-wireless-security.key-mgmt": /^wpa-psk$/,
  "802-11-wireless-security.proto": /^rsn$/,
  "802-11-wireless-security.pairwise": /^ccmp$/,
  "802-11-wireless-security.group": /^ccmp$/,
  "ipv4.method": /^(auto|manual|shared)$/,
  "ipv4.addresses": new RegExp(`^(${IP}/\\d+)?$`),
  "ipv4.gateway": new RegExp(`^(${IP})?$`),
  "ipv4.dns": new RegExp(`^(${IP}(,${IP})*)?$`),
};

function fail(code, message) {
  console.error(`Error: ${message}`);
  process.exit(code);
}

function store(next = state) {
  writeFileSync(file(`next-${process.pid}`), JSON.stringify(next));
  renameSync(file(`next-${process.pid}`), file("network.json"));
}

/** Takes `words` off the front of the arguments, if they are there. */
function take(...words) {
  return words.every((word, index) => args[index] === word) && args.splice(0, words.length);
}

const profileOf = (uuid) => state.memory[uuid] ?? fail(10, `unknown connection '${uuid}'.`);

function withProperties(profile) {
  while (args.length > 0) {
    const [name, value] = args.splice(0, 2);
    if (value === undefined || !PROPERTIES[name]?.test(value)) fail(2, `invalid property '${name}'.`);
    profile[name] = value;
  }
  if (!profile["ipv4.addresses"] && (profile["ipv4.method"] === "manual" || profile["ipv4.gateway"]))
    fail(1, "ipv4.addresses: this property cannot be empty");
  return profile;
}

const fields = take("-t", "-f") ? args.shift().split(",") : [];
const cell = (row, name) => (row[name] ?? fail(2, `invalid field '${name}'.`)).replace(/[\\:]/g, "\\$&");
const print = (rows) => rows.forEach((row) => console.log(fields.map((name) => cell(row, name)).join(":")));
if (take("--wait")) args.shift();

if (state.stopped) {
  fail(8, "NetworkManager is not running.");
} else if (take("device", "status")) {
  print([{ DEVICE: "wlan0", TYPE: "wifi" }]);
} else if (take("device", "wifi", "list", "ifname", "wlan0", "--rescan", "no")) {
  const joined = profileOf(state.active)["802-11-wireless.ssid"];
  print(
    Object.keys(state.air).map((SSID) => ({
      ACTIVE: SSID === joined ? "yes" : "no",
      SSID,
      BSSID: "02:00:00:00:00:01",
    })),
  );
} else if (take("connection", "show", "--active")) {
  print([{ TYPE: "802-11-wireless", DEVICE: "wlan0", UUID: state.active }]);
} else if (take("connection", "show", "uuid")) {
  for (const name of fields) console.log(`${name}:${profileOf(args[0])[name] ?? ""}`);
} else if (take("connection", "show")) {
  print(Object.entries(state.memory).map(([UUID, { name }]) => ({ NAME: name, UUID })));
} else if (take("connection", "add", "save", "no", "type", "wifi", "ifname", "wlan0", "con-name")) {
  const profile = withProperties({ name: args.shift() });
  state.memory[profile["connection.uuid"]] = profile;
  store();
} else if (take("connection", "modify")) {
  const temporary = take("--temporary");
  const uuid = take("uuid") && args.shift();
  withProperties(profileOf(uuid));
  if (!temporary) state.disk[uuid] = state.memory[uuid];
  store();
} else if (take("connection", "delete", "uuid")) {
  profileOf(args[0]);
  delete state.memory[args[0]];
  delete state.disk[args[0]];
  store();
} else if (take("connection", "up", "uuid")) {
  const uuid = args.shift();
  const profile = profileOf(uuid);
  if (take("passwd-file")) {
    if (statSync(args[0]).mode & 0o077) fail(2, "others can read the password file.");
    const [, value] = /^802-11-wireless-security\.psk:(.*)$/m.exec(readFileSync(args[0], "utf8"));
    profile.psk = value
      .trim()
      .replace(/\\([0-7]{3}|.)/g, (_, code) => (code[1] ? String.fromCharCode(parseInt(code, 8)) : code));
  }
  if (profile["802-11-wireless.mode"] !== "ap" && state.air[profile["802-11-wireless.ssid"]] !== profile.psk)
    fail(4, "Connection activation failed: Secrets were required, but not provided.");
  state.active = uuid;
  store();
} else if (take("device", "checkpoint", "--timeout") && /^\d+ wlan0 -- echo held$/.test(args.join(" "))) {
  if (state.forbidden) fail(1, "Creating a checkpoint failed: Not authorized to checkpoint/rollback");
  process.stdout.write('held\nType "Yes" to commit the changes: ');
  process.stdin
    .on("data", (line) => String(line) === "Yes\n" && process.exit(0))
    .on("end", () => process.exit(1));
  // The test decides when the time is up. As in NetworkManager, profiles added meanwhile stay.
  setInterval(() => {
    if (!existsSync(file("expire"))) return;
    rmSync(file("expire"));
    const now = load();
    store({ ...now, active: state.active, memory: { ...now.memory, ...state.memory } });
    console.error("Checkpoint was removed.");
    process.exit(3);
  }, 25);
} else {
  fail(2, `argument '${args.join(" ")}' not understood.`);
}

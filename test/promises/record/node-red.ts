import { cpSync } from "node:fs";
import path from "node:path";
import { startBoard } from "../../support/boards";
import { probe, startNodeRed } from "../../support/node-red";
import { sorted } from "../names/index";
import { nodeNames } from "../names/nodes";
import { startCamera } from "../releases";

const LOGIN = { username: "admin", password: "the camera's password" };
const BOARD_LOGIN = { username: "shed", password: "the board's password" };
const SETTINGS = { credentialSecret: "the flow's secret", flowFilePretty: true };

const node = (type, id, properties, to = "out") => ({
  id,
  type: `swivelcam-${type}`,
  name: id,
  camera: "server",
  ...properties,
  wires: [[to]],
});
const typed = (name, value, type) => ({ [name]: value, [`${name}Type`]: type });
const onBoard = { camera: "board" };
const NODES = [
  { id: "server", type: "swivelcam-camera", name: "Porch", url: "${SERVER}", credentials: LOGIN },
  // The pins are the reverse of what the client would guess.
  {
    id: "board",
    type: "swivelcam-camera",
    url: "${BOARD}",
    panPin: "13",
    tiltPin: "12",
    credentials: BOARD_LOGIN,
  },
  ...["lamp", "servo", "snapshot", "settings"].map((type) => node(type, `plain-${type}`)),
  node("lamp", "timed-lamp", {
    ...typed("level", "level * 2", "jsonata"),
    ...typed("duration", "seconds", "msg"),
  }),
  node("servo", "tilt", {
    ...typed("position", "70", "num"),
    axis: "tilt",
    mode: "angle",
    ...typed("speed", "speed", "msg"),
    release: true,
    ...onBoard,
  }),
  ...["step", "pulse"].map((mode) => node("servo", mode, { mode })),
  ...["preset", "save_preset", "delete_preset", "release"].map((mode) =>
    node("servo", mode, { mode, ...onBoard }),
  ),
  node("servo", "pwm", { mode: "pwm", pin: "4", signal: "duty", ...onBoard }),
  node("snapshot", "flash", { ...typed("flash", "light", "msg"), format: "dataUrl" }),
  node(
    "stream",
    "stream",
    { ...typed("action", "topic", "msg"), autostart: true, maxRate: "2", format: "base64" },
    "frames",
  ),
  node("record", "record", { ...typed("action", "start", "choice"), ...typed("duration", "1", "num") }),
  node("settings", "change", { mode: "change", controls: { contrast: 2, hmirror: true } }),
  node("settings", "request", { mode: "message", ...typed("request", '{"brightness":-1}', "json") }),
  ...["read", "doorbell", "motion"].map((mode) => node("settings", mode, { mode })),
  ...["save", "serial", "reboot"].map((mode) => node("settings", mode, { mode, ...onBoard })),
  node("events", "contrast-events", { kinds: ["state"], keys: "contrast" }, "changes"),
  node("events", "visit-events", { kinds: ["motion", "doorbell"], picture: true }, "visits"),
  node("events", "plain-events", {}, "events"),
  ...["out", "frames", "changes", "visits", "events"].map(probe),
];

export async function recordNodeRed(target) {
  const [server, board] = await Promise.all([
    startCamera({ password: LOGIN.password }),
    startBoard("A", BOARD_LOGIN),
  ]);
  const nodeRed = await startNodeRed({ settings: SETTINGS, env: { SERVER: server.url, BOARD: board.url } });
  const names = sorted(await nodeNames(nodeRed));
  const inFlow = NODES.flatMap((one) => Object.keys(one).map((key) => `${one.type} property ${key}`));
  expect(names.filter((name) => name.includes(" property ") && !inFlow.includes(name))).toEqual([]);

  await nodeRed.deploy(NODES);
  const { error } = await nodeRed.ask("save_preset", {
    payload: { save_preset: "Window", pan: 150, tilt: 110 },
  });
  expect(error).toBeUndefined();
  await nodeRed.stop();
  for (const file of ["flows.json", "flows_cred.json", "swivelcam"])
    cpSync(path.join(nodeRed.userDir, file), path.join(target, file), { recursive: true });
  return { login: LOGIN, boardLogin: BOARD_LOGIN, settings: SETTINGS, names };
}

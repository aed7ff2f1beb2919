import { startBoard } from "../support/boards";
import { PI_ZERO_2, fakePwm } from "../support/fakes/pwm";
import { cameraEntry, startHomebridge } from "../support/homebridge";
import { difference } from "../support/pixels";
import { folderWith, freePort } from "../support/process";
import { startServer } from "../support/server";
import { until } from "../support/wait";

const NO_RESPONSE = -70402;
let server, board, homebridge, home;

const savePreset = (name, aim) =>
  server.request(`/api/presets/${encodeURIComponent(name)}`, {
    method: "PUT",
    headers: { "content-type": "application/json" },
    body: JSON.stringify(aim),
  });
const tilesOf = (controller, name, count) =>
  until(async () => {
    // An unbridged camera's name gets four digits added.
    const { tiles } = (await controller.accessories()).find((accessory) => accessory.name.startsWith(name));
    return Object.keys(tiles).length === count && tiles;
  }, `${count} tiles on ${name}`);
const entries = (settings) => [
  cameraEntry(server, { sliders: true, ...settings }),
  cameraEntry(server, { name: "Alone", unbridge: true, ...settings }),
  cameraEntry(board, {
    name: "Shed",
    url: `${board.url}#pan=12&tilt=13`,
    presets: [{ name: "Door", pan: 180 }],
  }),
  cameraEntry(server, { name: "Plain", motion: false, presetSwitches: false }),
];

beforeAll(async () => {
  [server, board] = await Promise.all([startServer({ sources: ["sim:still"] }), startBoard("C")]);
  await server.patch({ framesize: "QVGA" });
  await savePreset("Gate #1", { pan: 130, tilt: 90 });
  homebridge = await startHomebridge({ cameras: entries() });
  home = await homebridge.controller();
});
afterAll(() => board.close());

test("only what the camera has and the config wants is shown", async () => {
  const names = async (name, count) => Object.keys(await tilesOf(home, name, count)).sort();
  expect(await names("Porch", 4)).toEqual(["Porch Gate 1", "Porch Lamp", "Porch Pan", "Porch Tilt"]);
  expect(await names("Shed", 2)).toEqual(["Shed Door", "Shed Lamp"]);
  expect(await names("Plain", 1)).toEqual(["Plain Lamp"]);
  const plain = await home.accessory("Plain");
  expect(["motion", "bell", "selectedRecording"].flatMap((name) => plain.ids(name))).toEqual([]);
  expect(await home.accessory("Alone")).toBeUndefined();
});

test("a preset's switch and the sliders turn the camera, and follow it", async () => {
  const { "Porch Gate 1": gate, "Porch Pan": pan } = await tilesOf(home, "Porch", 4);
  const pushed = await (await homebridge.controller()).follow([gate, pan]);
  const ahead = await server.capture();
  expect(await home.write({ [gate]: true })).toBe(0);
  expect(difference(ahead, await server.capture())).toBeGreaterThan(5);
  await until(() => pushed[gate] === 1 && pushed[pan] === 72);
  await home.write({ [gate]: false });
  expect(Number((await home.read(gate)).value)).toBe(1);

  expect(await home.write({ [pan]: 25 })).toBe(0);
  expect((await server.state()).pan).toBe(45);
  await until(() => pushed[gate] === 0);
  await server.patch({ pan: 180 });
  await until(() => pushed[pan] === 100);
});

test("a bare board moves to a preset from the config", async () => {
  const { "Shed Door": door } = await tilesOf(home, "Shed", 2);
  const before = board.pwm[12] ?? 0;
  expect(await home.write({ [door]: true })).toBe(0);
  await until(() => board.pwm[12] > before);
});

test("switches come and go with their presets", async () => {
  await savePreset("Tree", { pan: 10 });
  expect(await tilesOf(home, "Porch", 5)).toHaveProperty("Porch Tree");
  await server.request("/api/presets/Tree", { method: "DELETE" });
  expect(await tilesOf(home, "Porch", 4)).not.toHaveProperty("Porch Tree");
});

test("bridged or not, a camera that is offline at the start keeps its pairing, tiles and names", async () => {
  let own = await homebridge.controllerOf("Alone");
  const before = [await tilesOf(home, "Porch", 4), await tilesOf(own, "Alone", 2)];
  const names = (await own.accessories())[0].ids("configuredName");
  expect(await own.write(Object.fromEntries(names.map((id, index) => [id, `Mine ${index}`])))).toBe(0);
  expect(await own.write({ [before[1]["Alone Lamp"]]: true })).toBe(0);
  expect((await server.state()).lamp).toBe(100);
  expect(homebridge.output).not.toMatch(/Error|This plugin|WARNING/);

  await homebridge.stop();
  homebridge = await homebridge.startAgain({ cameras: entries({ url: `127.0.0.1:${await freePort()}` }) });
  [home, own] = [await homebridge.controller(), await homebridge.controllerOf("Alone", own.pairing)];
  expect([(await home.accessory()).tiles, (await own.accessories())[0].tiles]).toEqual(before);
  for (const [index, id] of names.entries()) expect((await own.read(id)).value).toBe(`Mine ${index}`);
  expect(names).toHaveLength(3);
  for (const id of Object.values(before[0])) expect(await home.write({ [id]: 1 })).toBe(NO_RESPONSE);
  await homebridge.stop();
});

test("a lamp whose PWM chip is missing at a start keeps its tile", async () => {
  const dataDir = folderWith({ "httpd.json": { pwm: [{ name: "lamp", pin: 12 }] } });
  const start = (pwm, port) => startServer({ dataDir, port, args: pwm.args, env: pwm.env });
  const wired = await start(fakePwm(PI_ZERO_2));
  await savePreset("Brief", { pan: 10 });
  const cameras = [cameraEntry(wired, { name: "Wired" }), cameraEntry(server)];
  const bridge = await startHomebridge({ cameras });
  const controller = await bridge.controller();
  const before = await tilesOf(controller, "Wired", 1);
  const hasBrief = async () => "Porch Brief" in (await controller.accessory("Porch")).tiles;
  await until(hasBrief);

  await wired.stop();
  const from = bridge.output.length;
  const unwired = await start(fakePwm([]), wired.port);
  await bridge.printed(/Wired: Online/, from);
  expect((await unwired.state()).problem).toMatch(/The lamp on pin 12 is not in use/);
  // A tile that is removed later shows when the lamp's would have gone.
  await server.request("/api/presets/Brief", { method: "DELETE" });
  await until(async () => !(await hasBrief()));
  expect((await controller.accessory("Wired")).tiles).toEqual(before);
});

import { servoTicks, startBoard } from "../support/boards";
import { startHomebridge } from "../support/homebridge";
import { joinBroker, startMosquitto } from "../support/mosquitto";
import { until } from "../support/wait";
import { cameraIn, identifiers, withAddresses } from "./accessories";
import { FIXTURES, RELEASES, call, copyFixture, isJpeg, readJson, startCamera } from "./releases";

describe.each(RELEASES)("the Homebridge storage of %s", (release) => {
  const { platform, cameras } = readJson(FIXTURES, release, "homebridge.json");
  const { Porch, Shed } = cameras;
  const homes = {};
  let server, board, homebridge, mqtt;

  const tile = (camera, label) => Object.entries(camera.tiles).find(([name]) => name.endsWith(label))[1];
  const stateHas = (key, value) =>
    until(
      async () => (await call(server, "GET", "/api/camera/status"))[key] === value,
      `${key} to be ${value}`,
    );

  async function expectUnchanged(name) {
    const now = await identifiers(homes[name], name);
    expect(cameras[name].identifiers.filter((identifier) => !now.includes(identifier))).toEqual([]);
    const values = {};
    for (const id of Object.keys(cameras[name].values)) values[id] = (await homes[name].read(id)).value;
    expect(values).toEqual(cameras[name].values);
  }

  beforeAll(async () => {
    const { username, password } = platform.cameras[0];
    const broker = await startMosquitto({
      username: platform.mqtt.username,
      password: platform.mqtt.password,
    });
    [server, board, mqtt] = await Promise.all([
      startCamera({ password }),
      startBoard("A", { username, password }),
      joinBroker(broker, "house/Shed"),
    ]);
    board.powerOff();
    homebridge = await startHomebridge({
      storage: copyFixture(release, "homebridge"),
      platform: withAddresses(platform, { SERVER: server.url, BOARD: board.url, BROKER: broker.url }),
      pairing: Porch.pairing,
    });
    homes.Porch = await homebridge.controller();
    homes.Shed = await homebridge.controllerOf("Shed", Shed.pairing);
  });

  test("the old pairing controls the bridged camera by its old identifiers", async () => {
    await until(async () => (await homes.Porch.write({ [Porch.brightness]: 35 })) === 0, "the camera");
    await stateHas("lamp", 35);
    expect(await homes.Porch.write({ [tile(Porch, "Gate")]: true })).toBe(0);
    await stateHas("preset", "Gate");
    expect(await homes.Porch.write({ [tile(Porch, "Pan")]: 100 })).toBe(0);
    await stateHas("pan", 180);
    expect(isJpeg(await (await cameraIn(homes.Porch, "Porch")).snapshot())).toBe(true);
    await expectUnchanged("Porch");
  });

  test("the unbridged camera has its tiles and their names before it answers", () => expectUnchanged("Shed"));

  test("its presets, from the config and from their file, move its servos", async () => {
    board.powerOn();
    await mqtt.reads("availability", "online");
    for (const [label, pan, tilt] of [
      ["Bench", 30, 60],
      ["Window", 150, 110],
    ]) {
      expect(await homes.Shed.write({ [tile(Shed, label)]: true })).toBe(0);
      await until(() => board.pwm[12] === servoTicks(pan) && board.pwm[13] === servoTicks(tilt), label);
    }
    await expectUnchanged("Shed");
    await until(() => mqtt.heard.some(({ topic }) => topic === "ha/device/house_Shed/config"), "discovery");
    expect(mqtt.heard.filter(({ topic }) => topic.includes("Front_door"))).toEqual([]);
  });
});

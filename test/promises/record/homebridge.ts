import { cpSync } from "node:fs";
import path from "node:path";
import { startBoard } from "../../support/boards";
import { startHomebridge } from "../../support/homebridge";
import { allowRecording } from "../../support/hub";
import { joinBroker, startMosquitto } from "../../support/mosquitto";
import { until } from "../../support/wait";
import { cameraIn, identifiers, withAddresses } from "../accessories";
import { startCamera } from "../releases";

const LOGIN = { username: "admin", password: "the camera's password" };
const BROKER_LOGIN = { username: "bridge", password: "the broker's password" };
const PLATFORM = {
  name: "Swivelcam",
  ffmpeg: "ffmpeg",
  mqtt: { url: "${BROKER}", ...BROKER_LOGIN, prefix: "house", discovery: "ha" },
  cameras: [
    {
      ...{ name: "Porch", id: "Front door", url: "${SERVER}", ...LOGIN, warm: "never", motion: true },
      ...{ secureVideo: true, doorbell: true, presetSwitches: true, sliders: true, mqtt: false },
    },
    {
      ...{ name: "Shed", url: "${BOARD}#pan=12&tilt=13", ...LOGIN, unbridge: true },
      presets: [{ name: "Bench", pan: 30, tilt: 60 }],
    },
  ],
};

export async function recordHomebridge(target) {
  const [server, board, broker] = await Promise.all([
    startCamera({ password: LOGIN.password }),
    startBoard("A", LOGIN),
    startMosquitto(BROKER_LOGIN),
  ]);
  const mqtt = await joinBroker(broker, "house/Shed");
  const platform = withAddresses(PLATFORM, { SERVER: server.url, BOARD: board.url, BROKER: broker.url });
  const homebridge = await startHomebridge({ platform });
  await homebridge.printed(/Porch: Online/);
  await mqtt.reads("availability", "online");
  await mqtt.send("command", { command: "save_preset", name: "Window", pan: 150, tilt: 110 });

  const homes = { Porch: await homebridge.controller(), Shed: await homebridge.controllerOf("Shed") };
  await until(async () =>
    Object.keys((await cameraIn(homes.Shed, "Shed")).tiles)
      .join()
      .includes("Window"),
  );
  const cameras = {};
  for (const [name, home] of Object.entries(homes)) {
    const camera = await cameraIn(home, name);
    await allowRecording(home, camera);
    const names = camera.ids("configuredName").map((id, index) => [id, `Renamed ${index}`]);
    expect(await home.write(Object.fromEntries(names))).toBe(0);
    const values = {};
    for (const id of [
      ...camera.ids("configuredName"),
      camera.recordingActive,
      ...camera.ids("selectedRecording"),
    ])
      values[id] = (await home.read(id)).value;
    const { on, brightness, tiles } = camera;
    cameras[name] = {
      pairing: home.pairing,
      on,
      brightness,
      tiles,
      values,
      identifiers: await identifiers(home, name),
    };
  }
  await homebridge.shutDown();
  for (const folder of ["accessories/cachedAccessories", "persist", "swivelcam"])
    cpSync(path.join(homebridge.storage, folder), path.join(target, folder), { recursive: true });
  return { platform: PLATFORM, cameras };
}

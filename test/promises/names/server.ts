import { existsSync, writeFileSync } from "node:fs";
import path from "node:path";
import { startBoard } from "../../support/boards";
import { joinBroker, startMosquitto } from "../../support/mosquitto";
import { startProgram, temporaryFolder } from "../../support/process";
import { until } from "../../support/wait";
import { call, startCamera } from "../releases";
import {
  controlVariables,
  driveSocket,
  firmwareKeys,
  listen,
  messageNames,
  pageNames,
  routeNames,
  stateNames,
} from "./http";
import { driveTopics, entityNames, topicNames } from "./mqtt";

/** Both ends of a serial cable. */
async function serialCable() {
  const ends = ["near", "far"].map((name) => path.join(temporaryFolder(), name));
  startProgram(
    "socat",
    ends.map((end) => `pty,rawer,link=${end}`),
  );
  await until(() => ends.every(existsSync), "the serial ports");
  return ends;
}

/** The names of a running server. No route lists pages and variables, so `candidates` says which to try. */
export async function serverNames(candidates) {
  const [broker, board] = await Promise.all([startMosquitto(), startBoard("A", { password: "" })]);
  const mqtt = await joinBroker(broker, "swivelcam/Front_door_2");
  // The board has the controls that the simulator lacks.
  const sources = ["sim:still", board.url];
  const [near, far] = await serialCable();
  const args = ["--mqtt", broker.url, "--id", "Front door / #2", "--serial", near];
  const server = await startCamera({ sources, args });
  await mqtt.reads("availability", "online");
  const socket = await listen(server, "/api/ws");
  await call(server, "PATCH", "/api/camera", { motion_hold: 1, recording: true });
  await driveTopics(mqtt);
  const requests = await driveSocket(socket);
  await mqtt.reads("motion", "OFF");
  await call(server, "POST", "/api/camera/stop-recording");
  await until(() => socket.messages.some(({ event }) => event?.phase === "finished"), "the clip");
  const simulated = await stateNames(server);
  const firmware = await firmwareKeys(server);

  await call(server, "POST", "/api/camera/switch");
  await mqtt.says("homeassistant/device/swivelcam_Front_door_2/config", ({ components }) => components.awb);
  await mqtt.says("state", (state) => "awb" in state);
  writeFileSync(far, "#hello\n");
  await mqtt.says("event", ({ type }) => type === "serial");
  await until(() => socket.messages.some(({ event }) => event?.type === "serial"), "serial text");
  const state = [...simulated, ...(await stateNames(server))];
  socket.close();
  await server.stop();
  await mqtt.reads("availability", "offline");

  const plain = await startCamera();
  return {
    routes: await routeNames(plain),
    pages: await pageNames(plain, candidates.pages),
    state,
    socket: [...requests, ...messageNames(socket.messages)],
    firmware,
    variables: await controlVariables(plain, candidates.variables),
    topics: topicNames(mqtt),
    entities: entityNames(mqtt),
  };
}

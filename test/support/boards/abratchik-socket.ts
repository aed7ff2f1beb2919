import { WebSocketServer } from "ws";
import { clamp } from "./sensor";

/** The firmware's `/ws`, which asks for no login. */
export function serveSocket(board, server, { sensor, outputs, setLamp, sendSerial }) {
  const { kind, settings, options } = board;
  const sockets = new WebSocketServer({ server, path: "/ws" });
  /** One entry for each `s`. On A there is one, which `p` takes too. */
  const slots = [];
  let controller;
  let timer;
  let halted = false;

  const send = () => {
    const jpeg = sensor.grab();
    for (const socket of kind === "A" ? slots : sockets.clients) socket.send(jpeg);
  };
  const tick = () => {
    timer = setTimeout(() => (send(), tick()), Math.floor(1000 / settings.frame_rate));
  };
  const autolamp = (percent) => settings.autolamp && settings.lamp >= 0 && setLamp(percent);

  function startStream(socket) {
    if (kind === "A" && slots.length > 0) return;
    if (slots.length >= (options.maxStreams ?? 2)) return socket.close();
    board.streams = slots.push(socket);
    board.streamsStarted++;
    if (slots.length > 1) return;
    if (kind !== "C") autolamp(settings.flashlamp);
    tick();
  }

  function still(socket) {
    if (slots.length > 0) return;
    if (kind === "A") slots.push(socket);
    autolamp(settings.flashlamp);
    send();
    autolamp(0);
  }

  function release(socket) {
    if (!slots.includes(socket)) return;
    slots.splice(slots.indexOf(socket), 1);
    board.streams = slots.length;
    if (slots.length > 0) return;
    clearTimeout(timer);
    autolamp(0);
  }

  function claim(socket) {
    if (controller && kind !== "A") return;
    controller = socket;
    sendSerial("Connected");
  }

  function write(_socket, message) {
    const output = outputs.find(({ pin }) => pin === message[1]);
    if (!controller || !output || message.length < 5) return;
    let value = message[4] + (message[3] === 2 ? 256 * (message[5] ?? 0) : 0);
    if (message[2] === 1) {
      const isAngle = value < (kind === "C" ? 544 : 500);
      const us = isAngle ? 544 + Math.floor((Math.min(value, 180) * 1856) / 180) : clamp(value, 544, 2400);
      value = Math.floor((us * output.frequency * 2 ** output.resolution) / 1e6);
    }
    board.pwm[output.pin] = value;
  }

  const commands = { s: startStream, p: still, t: release, c: claim, w: write };
  sockets.on("connection", (socket) => {
    board.sockets++;
    socket.on("error", () => undefined);
    socket.on("message", (message) => commands[String.fromCharCode(message[0])]?.(socket, message));
    socket.on("close", () => {
      board.sockets--;
      if (halted) return;
      release(socket);
      if (socket !== controller) return;
      controller = undefined;
      board.pwmResets++;
      for (const output of outputs) board.pwm[output.pin] = output.default ?? 0;
      sendSerial("Disconnected");
    });
  });

  return () => {
    halted = true;
    clearTimeout(timer);
    board.streams = 0;
  };
}

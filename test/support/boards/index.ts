import { A, B, C } from "./abratchik";
import { easytarget, espressif, jpeg, mjpeg } from "./http-cameras";
import { Network } from "./network";

export { exposureOf } from "./sensor";

const FIRMWARES = { A, B, C, easytarget, espressif, mjpeg, jpeg };
export const BOARD_KINDS = Object.keys(FIRMWARES);
const REBOOT_MS = 300;

const boards = [];
afterAll(() => Promise.all(boards.map((board) => board.close())));

/** The duty in ticks of the boards' servos (50 Hz, 10 bits) at an angle. */
export const servoTicks = (degrees) => Math.floor(((544 + (degrees * 1856) / 180) * 50 * 1024) / 1e6);

/**
 * A fake camera on loopback, closed after the test file. Its lamp is on pin 4; A, B and C have servos on 12 and 13.
 *
 * Options: `name`, `host`, `username`, `password` ("" for none), `auth` ("both", "digest" or "basic"), `sensor`
 * ("OV2640", "OV3660", "OV5640"), `numbering` (2019, 2020, 2024), `settings` (variables at boot, as on the wire),
 * `pwm` (the list of httpd.json), `maxStreams`, `serialCommands` (C sends no serial text without), `latencyMs`, and
 * `multipart` ({ opening, length, quoted, boundary }).
 */
export async function startBoard(kind, options = {}) {
  const firmware = FIRMWARES[kind];
  const { host = "127.0.0.1", name = "Porch", username = "admin", password = firmware.password } = options;
  const network = new Network();
  const port = await network.listen(host, firmware.hasStreamPort);
  const origin = (number) => `http://${host.includes(":") ? `[${host}]` : host}:${number}`;
  let running;
  let rebooting;

  const board = {
    kind,
    options,
    name,
    port,
    url: origin(port) + (firmware.path ?? ""),
    streamUrl: firmware.hasStreamPort && origin(port + 1) + (kind === "espressif" ? "/stream" : "/"),
    login: password ? { username, password } : {},
    /** The firmware's variables, and those that the next boot begins with. */
    settings: {},
    saved: undefined,
    /** The true duty of each pin in ticks, whatever `/status` says. */
    pwm: {},
    pwmResets: 0,
    /** The path and query of every HTTP request. */
    requests: [],
    concurrent: 0,
    mostConcurrent: 0,
    streams: 0,
    streamsStarted: 0,
    /** Open WebSockets. */
    sockets: 0,
    exposures: 0,
    boots: 0,
    serialOut: [],
    get connections() {
      return network.connections;
    },
    /** A line arrives on the serial port. Only those that begin with # are kept. */
    serialIn: (line) => running.serialIn(line),
    /** Closes every connection, as a Wi-Fi hiccup does. */
    dropSockets: () => network.drop(),
    /** Connections go silent and never close, and new ones get no answer. */
    powerOff() {
      clearTimeout(rebooting);
      running?.halt?.();
      running = undefined;
      network.down();
      board.pwm = Object.fromEntries(Object.keys(board.pwm).map((pin) => [pin, 0]));
    },
    /** Boots with the saved settings. Connections tried meanwhile get through; older ones stay dead. */
    powerOn() {
      board.powerOff();
      board.boots++;
      board.settings = { ...firmware.defaults, ...options.settings, ...board.saved };
      running = firmware.boot(board);
      network.up(running.servers);
    },
    reboot() {
      board.powerOff();
      rebooting = setTimeout(board.powerOn, REBOOT_MS);
    },
    close() {
      board.powerOff();
      return network.close();
    },
  };
  board.powerOn();
  boards.push(board);
  return board;
}

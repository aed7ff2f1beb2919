import { EventEmitter } from "node:events";
import { isIPv4 } from "node:net";
import fc from "fast-check";
import { SerialPort } from "serialport";
import { readLink } from "../../../camera-server/network/active-connection";
import { query } from "../../../camera-server/network/nmcli";
import { SerialLine } from "../../../camera-server/serial/serial-line";
import { V4l2Controls } from "../../../camera-server/sources/v4l2-controls";
import { connectToBoard } from "../../../core/client/board/board-link";
import { NUMBERINGS } from "../../../core/client/board/numbering";
import { readControls } from "../../../core/client/board/board-status";
import { abratchik } from "../../../core/client/dialects/abratchik";
import { easytarget } from "../../../core/client/dialects/easytarget";
import { espressif } from "../../../core/client/dialects/espressif";
import { run } from "../../../core/util/subprocess";
import { CONTROLS } from "../../../core/protocol/controls";
import {
  chunkSizes,
  cut,
  damagedBytes,
  damagedJson,
  damagedText,
  mebibytesKeptBy,
  runs,
} from "../../support/fuzz";

// Hundreds of cases cannot each have a process, a board or a port. The end-to-end tests have those.
jest.mock("../../../core/util/subprocess", () => ({ run: jest.fn() }));
jest.mock("../../../core/client/board/board-link", () => ({ connectToBoard: jest.fn() }));
jest.mock("serialport", () => ({ SerialPort: jest.fn() }));

const printing = (textFor) =>
  run
    .mockReset()
    .mockImplementation(async (_program, args) => ({ code: 0, stdout: Buffer.from(textFor(args)) }));

test("any /status gives finite numbers, switches and known choices, on every firmware", () => {
  connectToBoard.mockImplementation((_context, _status, describe) => describe({}));
  const status = damagedJson({
    ...{ framesize: 8, quality: 12, vflip: 1, special_effect: 2, rotate: "90", lamp: 0, cam_pid: 0x26 },
    ...{ led_intensity: 0, min_frame_time: 50, pwm: [{ pin: 12, frequency: 50, default: 42 }] },
  }).filter((value) => typeof value === "object" && value !== null);
  const property = fc.property(
    fc.constantFrom(abratchik, easytarget, espressif),
    status,
    (dialect, given) => {
      const board = dialect.connect({ observer: { foundServos: () => undefined } }, given);
      const { values } = readControls(board.normalise?.(given) ?? given, board.sensor, NUMBERINGS[0]);
      expect(Number.isFinite(board.periodMs?.(given) ?? 0)).toBe(true);
      for (const [name, value] of Object.entries(values)) {
        const { kind, choices } = CONTROLS[name];
        if (kind === "number") expect(Number.isFinite(value)).toBe(true);
        else expect(choices ?? [true, false]).toContain(value);
      }
    },
  );
  fc.assert(property, runs(300));
});

test("nmcli's fields come back as they were, whatever they hold", async () => {
  const field = fc.string({ unit: fc.constantFrom(..."a :\\é\r\u2028") });
  const rows = fc.array(fc.array(field, { minLength: 2, maxLength: 4 }), { maxLength: 3 });
  const property = fc.asyncProperty(rows, async (given) => {
    printing(() =>
      given.map((row) => `${row.map((text) => text.replace(/[:\\]/g, "\\$&")).join(":")}\n`).join(""),
    );
    expect(await query("A,B", [])).toEqual(given);
  });
  await fc.assert(property, runs(100));
});

test("damaged nmcli output gives no link, or one whose mask is a mask", async () => {
  const active = damagedText(["802-11-wireless:wlan0:1f\n802-3-ethernet:eth0:2e\n"]);
  const rest = damagedText([
    "ipv4.method:manual\nipv4.addresses:10.0.0.2/24\nipv4.dns:10.0.0.1\nyes:Home:A\\:B\n",
  ]);
  const property = fc.asyncProperty(active, rest, async (connections, details) => {
    printing((args) => (args.includes("--active") ? connections : details));
    const mask = (await readLink())?.fixed.st_subnet;
    if (mask) expect([mask, isIPv4(mask)]).toEqual([mask, true]);
  });
  await fc.assert(property, runs(200));
});

test("whatever v4l2-ctl lists, it is given whole numbers", async () => {
  const listing = [
    "  brightness 0x00980900 (int)    : min=-64 max=64 step=1 default=0 value=0",
    "        gain 0x00980913 (int)    : min=0 max=100 step=5 default=10 value=10",
    "auto_exposure 0x009a0901 (menu)   : min=0 max=3 default=3 value=3",
  ].join("\n");
  const settings = Object.fromEntries(
    Object.entries(CONTROLS).map(([name, control]) => [name, control.default]),
  );
  const property = fc.asyncProperty(damagedText([listing], [" step=0", " max=-1"]), async (text) => {
    printing(() => text);
    await (await V4l2Controls.of("/dev/video0")).apply(settings, console);
    for (const [, args] of run.mock.calls.slice(1)) expect(args.at(-1)).toMatch(/^(\w+=-?\d+(,|$))+$/);
  });
  await fc.assert(property, runs(300));
});

describe("a serial port", () => {
  const port = Object.assign(new EventEmitter(), {
    open: (done) => done(),
    close: (done) => done(port.emit("close")),
  });
  const heard = [];
  const line = new SerialLine({ device: "tty", baudRate: 9600 }, (text) => heard.push(text), {
    info: () => undefined,
  });
  const linesOf = (chunks) => {
    for (const chunk of [...chunks, Buffer.from("\n")]) port.emit("data", chunk);
    return heard.splice(0);
  };
  beforeAll(() => (SerialPort.mockImplementation(() => port), line.open()));
  afterAll(() => line.close());

  test("gives the same lines in any chunks", () => {
    const sent = Buffer.from(`#21.5 °C\r\nnoise\n#玄関\r#${"long".repeat(300)}\n`);
    expect(linesOf([sent]).slice(0, 2)).toEqual(["21.5 °C", "玄関"]);
    const property = fc.property(damagedBytes([sent], ["0a23", "0d"]), chunkSizes, (data, sizes) => {
      expect(linesOf(cut(data, sizes))).toEqual(linesOf([data]));
    });
    fc.assert(property, runs(100));
  });

  test("keeps only the start of a line without end", () => {
    const kept = mebibytesKeptBy(() => {
      for (let count = 0; count < 32; count++) port.emit("data", Buffer.alloc(2 ** 19, "#"));
    });
    expect(kept).toBeLessThan(4);
    expect(linesOf([])).toEqual(["#".repeat(1023)]);
  });
});

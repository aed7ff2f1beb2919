import { CameraClient } from "../../../core";
import { servoTicks, startBoard } from "../../support/boards";
import { brightness } from "../../support/pixels";
import { startServer } from "../../support/server";
import { stateWhere, take, until } from "../../support/wait";

describe.each([
  { kind: "A", pins: "#pan=12&tilt=13", settings: { autolamp: 0 }, lampTicks: 511 },
  { kind: "espressif", pins: "", lampTicks: 255 },
])("swivelcam serve in front of $kind", ({ kind, pins, settings, lampTicks }) => {
  let board;
  let server;
  let viewers = [];
  beforeAll(async () => {
    board = await startBoard(kind, { numbering: 2024, settings });
    server = await startServer({ sources: [board.url + pins] });
    await until(async () => (await server.state()).online);
    viewers = await Promise.all(
      Array.from({ length: 5 }, () => CameraClient.connect(server.url, server.login)),
    );
    for (const viewer of viewers) viewer.watch(() => undefined);
  });
  afterAll(async () => {
    await Promise.all(viewers.map((viewer) => viewer.close()));
    await server.stop();
  });

  test("gives a one-viewer board many viewers, and a password", async () => {
    await Promise.all(viewers.map((viewer) => take(viewer.frames(), 3)));
    expect((await server.state()).viewers).toBe(5);
    expect(board.streams).toBe(1);
    expect((await fetch(`${server.url}/capture`)).status).toBe(401);
  });

  test("passes on controls, within the board's ranges", async () => {
    await viewers[0].set({ framesize: "VGA", hmirror: true });
    expect(board.settings).toMatchObject({ framesize: 10, hmirror: 1 });
    expect(await viewers[1].snapshot()).toMatchObject({ width: 640, height: 480 });
    await expect(viewers[0].set({ contrast: 3 })).rejects.toMatchObject({ code: "refused" });
    expect(board.mostConcurrent).toBe(1);
  });

  test("passes on the flash and the lamp", async () => {
    expect(brightness((await viewers[0].snapshot({ flash: true })).data)).toBeGreaterThan(200);
    expect(board.pwm[4]).toBe(0);
    await viewers[0].set({ lamp: 100 });
    expect(board.pwm[4]).toBe(lampTicks);
    await stateWhere(viewers[1], ({ lamp }) => lamp === 100);
  });

  if (pins) {
    test("passes on the servos", async () => {
      expect(await viewers[0].set({ pan: 130, tilt: 70 })).toMatchObject({ pan: 130, tilt: 70 });
      await until(() => board.pwm[12] === servoTicks(130) && board.pwm[13] === servoTicks(70));
    });

    test("tells its viewers of a power cut, and then puts all back", async () => {
      board.powerOff();
      await stateWhere(viewers[1], ({ online }) => !online);
      board.powerOn();
      await until(
        () => board.streams === 1 && board.pwm[4] === lampTicks && board.pwm[12] === servoTicks(130),
      );
      expect(await take(viewers[1].frames(), 2)).toHaveLength(2);
    });
  }
});

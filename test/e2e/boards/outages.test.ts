import { CameraClient } from "../../../core";
import { BOARD_KINDS, servoTicks, startBoard } from "../../support/boards";
import { withBoard } from "../../support/boards/client";
import { stateWhere, take, until } from "../../support/wait";

const ABRATCHIK = ["A", "B", "C"];
const outputsAre = (board, lamp, pan, tilt) =>
  until(
    () => board.pwm[4] === lamp && board.pwm[12] === servoTicks(pan) && board.pwm[13] === servoTicks(tilt),
  );

test.concurrent.each(BOARD_KINDS)("%s loses power: the stall is noticed, and the same loop resumes", (kind) =>
  withBoard(kind, {}, async (board, camera) => {
    const frames = camera.frames();
    for (let count = 0; count < 3; count++) await frames.next();
    board.powerOff();
    expect((await stateWhere(camera, ({ online }) => !online)).problem).toContain(String(board.port));
    board.powerOn();
    const returnedAt = Date.now();
    while ((await frames.next()).value.timestamp < returnedAt);
    expect(camera.state).toMatchObject({ online: true, problem: null });
  }),
);

test.concurrent("a slow frame rate is no stall", () =>
  withBoard("easytarget", { settings: { min_frame_time: 5000 } }, async (board, camera) => {
    const problems = [];
    camera.on("state", ({ problem }) => problem && problems.push(problem));
    await take(camera.frames(), 2);
    expect([problems, board.streamsStarted]).toEqual([[], 1]);
  }),
);

test.concurrent.each(ABRATCHIK)("%s resets lamp and servos with the socket, and they are restored", (kind) =>
  withBoard(kind, {}, async (board, camera) => {
    await camera.set({ lamp: 40, pan: 120, tilt: 60 });
    await outputsAre(board, 204, 120, 60);
    board.dropSockets();
    await until(() => board.pwmResets === 1);
    await outputsAre(board, 204, 120, 60);
    await stateWhere(camera, ({ online, lamp, pan }) => online && lamp === 40 && pan === 120);
  }),
);

test.concurrent.each(ABRATCHIK)("%s gets lamp and servos back after a power cut", (kind) =>
  withBoard(kind, {}, async (board, camera) => {
    await camera.set({ lamp: 40, pan: 120, tilt: 60 });
    board.powerOff();
    await stateWhere(camera, ({ online }) => !online);
    board.powerOn();
    await outputsAre(board, 204, 120, 60);
  }),
);

test.concurrent.each(ABRATCHIK)("%s gets them back after a cut too short to fail a request", (kind) =>
  withBoard(kind, {}, async (board, camera) => {
    await camera.set({ lamp: 40, pan: 120, tilt: 60 });
    await outputsAre(board, 204, 120, 60);
    board.reboot();
    await outputsAre(board, 204, 120, 60);
  }),
);

test.concurrent.each(["B", "C"])("%s dropping a young stream is not taken for a full house", (kind) =>
  withBoard(kind, {}, async (board, camera) => {
    const problems = [];
    camera.on("state", ({ problem }) => problem && problems.push(problem));
    camera.watch(() => undefined);
    await take(camera.frames(), 1);
    const started = board.streamsStarted;
    board.dropSockets();
    await until(() => board.streamsStarted > started);
    expect(problems.join()).not.toMatch(/someone else|no picture/);
  }),
);

test.concurrent.each(["C", "easytarget"])("%s puts out a flash that an outage has left on", (kind) =>
  withBoard(kind, { latencyMs: 100, settings: { autolamp: 1 } }, async (board, camera) => {
    const picture = camera.snapshot({ flash: true });
    await until(() => board.pwm[4] > 0);
    const outage = setInterval(board.dropSockets, 5);
    await expect(picture.finally(() => clearInterval(outage))).rejects.toThrow();
    await until(() => board.pwm[4] === 0 && board.settings.autolamp === 1);
    await stateWhere(camera, ({ online, lamp, autolamp }) => online && lamp === 0 && autolamp);
  }),
);

test.concurrent.each(["C", "easytarget"])("closing the client leaves no flash on at %s", (kind) =>
  withBoard(kind, { latencyMs: 100 }, async (board, camera) => {
    const picture = camera.snapshot({ flash: true });
    await until(() => board.pwm[4] > 0);
    await Promise.all([camera.close(), picture]);
    expect(board.pwm[4]).toBe(0);
  }),
);

test.concurrent("a board that is off at first is picked up when it comes", async () => {
  const board = await startBoard("C");
  board.powerOff();
  const camera = CameraClient.open(board.url, { timeoutMs: 2000 });
  try {
    await stateWhere(camera, ({ problem }) => problem);
    board.powerOn();
    await stateWhere(camera, ({ online }) => online);
    expect(camera.capabilities.controls).toHaveProperty("pan");
  } finally {
    await camera.close();
  }
});

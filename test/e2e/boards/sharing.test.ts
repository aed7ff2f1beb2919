import { once } from "node:events";
import { get } from "node:http";
import { BusyError } from "../../../core";
import { startBoard } from "../../support/boards";
import { withBoard, withClient } from "../../support/boards/client";
import { openSocket } from "../../support/sockets";
import { stateWhere, take, until } from "../../support/wait";

const WITH_CONTROLS = ["A", "B", "C", "easytarget", "espressif"];

/** Another viewer takes a stream. Gives the way to make it leave. */
async function otherViewer(board, command = "s") {
  await until(() => board.streams === 0);
  if (["A", "B", "C"].includes(board.kind)) {
    const socket = await openSocket(board, "/ws");
    socket.send(command);
    await socket.next();
    return () => socket.terminate();
  }
  const request = get(board.streamUrl || board.url).on("error", () => undefined);
  const [response] = await once(request, "response");
  response.on("error", () => undefined).resume();
  return () => request.destroy();
}

test.concurrent.each(WITH_CONTROLS)("%s gets one request at a time, and no superseded value", (kind) =>
  withBoard(kind, {}, async (board, camera) => {
    const qualities = Array.from({ length: 50 }, (_, step) => camera.set({ quality: 10 + step }));
    await Promise.all([...qualities, camera.set({ hmirror: true, contrast: 1, lamp: 5 }), camera.snapshot()]);
    expect(board.settings).toMatchObject({ quality: 59, hmirror: 1, contrast: 1 });
    expect(camera.state.quality).toBe(59);
    expect(board.requests.filter((path) => path.includes("quality")).length).toBeLessThanOrEqual(2);
    expect(board.mostConcurrent).toBe(1);
  }),
);

test.concurrent.each([...WITH_CONTROLS, "mjpeg"])("%s streams once for all viewers and snapshots", (kind) =>
  withBoard(kind, {}, async (board, camera) => {
    camera.watch(() => undefined);
    await take(camera.frames(), 1);
    const [started, asked] = [board.streamsStarted, board.requests.length];
    const viewers = Array.from({ length: 10 }, () => take(camera.frames(), 3));
    await Promise.all([...viewers, camera.snapshot(), camera.snapshot()]);
    expect([board.streams, board.streamsStarted]).toEqual([1, started]);
    expect(board.requests.slice(asked)).not.toContain("/capture");
  }),
);

test.concurrent.each([
  ["A", "s"],
  ["A", "p"],
  ["easytarget", "a request"],
  ["espressif", "a request"],
  ["mjpeg", "a request"],
])("%s, held by someone else with %s: says so, and resumes when free", (kind, command) =>
  withBoard(kind, {}, async (board, camera) => {
    const leave = await otherViewer(board, command);
    const frames = take(camera.frames(), 2);
    expect((await stateWhere(camera, ({ online }) => !online)).problem).toMatch(/someone else/);
    expect(camera.error).toBeInstanceOf(BusyError);
    leave();
    await frames;
    expect(camera.state).toMatchObject({ online: true, problem: null });
    expect(camera.error).toBeUndefined();
  }),
);

test.concurrent.each(["easytarget", "espressif"])(
  "%s gives snapshots while its stream is held",
  async (kind) => {
    const board = await startBoard(kind);
    await otherViewer(board);
    await withClient(board.streamUrl, {}, async (camera) => {
      expect(await camera.snapshot()).toMatchObject({ width: 640 });
    });
  },
);

test.concurrent("A, held before we connect, takes changes and says why it has no snapshot", async () => {
  const board = await startBoard("A");
  await otherViewer(board);
  await withClient(board.url, {}, async (camera) => {
    await camera.set({ quality: 20 });
    expect(board.settings.quality).toBe(20);
    await expect(camera.snapshot()).rejects.toThrow(BusyError);
  });
});

test.concurrent("an MJPEG address, held before we connect, says so", async () => {
  const board = await startBoard("mjpeg");
  await otherViewer(board);
  await expect(withClient(board.url, { timeoutMs: 5000 }, () => undefined)).rejects.toThrow(/someone else/);
});

test.concurrent.each(["B", "C"])("%s with no slot free is overheard, until a slot can be had", (kind) =>
  withBoard(kind, { maxStreams: 1 }, async (board, camera) => {
    const leave = await otherViewer(board);
    const started = board.streamsStarted;
    camera.watch(() => undefined);
    await take(camera.frames(), 3);
    expect(board.streamsStarted).toBe(started);
    leave();
    await until(() => board.streamsStarted > started);
    expect(await take(camera.frames(), 2)).toHaveLength(2);
  }),
);

import { CameraClient } from "../../core";
import { installFakes } from "../support/fakes";
import { withFakeTimers } from "../support/fakes/timers";
import { descendantsOf, isAlive } from "../support/process";
import { startServer } from "../support/server";
import { openSocket } from "../support/sockets";
import { stateWhere, take } from "../support/wait";

test.concurrent("a capture that dies or freezes is replaced, and a slider restarts it once", async () => {
  const fakes = installFakes(["rpicam-vid"]);
  const server = await startServer({ sources: ["rpicam"], env: fakes.env });
  const camera = await CameraClient.connect(server.url, server.login);
  try {
    camera.watch(() => {});
    await take(camera.frames(), 1);
    await Promise.all([-3, -2, -1, 0, 1, 2, 3, 2, 1, 2].map((brightness) => camera.set({ brightness })));
    await camera.snapshot();
    expect(fakes.calls()).toHaveLength(2);

    for (const signal of ["SIGKILL", "SIGSTOP"]) {
      const [capture] = descendantsOf(server.pid);
      const offline = stateWhere(camera, ({ online }) => !online);
      process.kill(capture.pid, signal);
      await offline;
      await stateWhere(camera, ({ online }) => online);
      expect(await take(camera.frames(), 2)).toHaveLength(2);
      expect(isAlive(capture.pid)).toBe(false);
    }
  } finally {
    await camera.close();
  }
});

test.concurrent("a control socket that answers no ping loses its outputs", async () => {
  const server = await withFakeTimers(startServer);
  const observer = await openSocket(server, "/api/ws");
  const silent = await openSocket(server, "/ws", { autoPong: false });
  silent.send("c");
  silent.send(Buffer.from([0x77, 4, 2, 2, 0, 1]));
  expect((await observer.next(({ change }) => change?.lamp)).change.lamp).toBe(50);
  // The observer speaks between the steps, so only the other one is silent.
  await server.advanceUntil(async () => {
    await observer.settled();
    return silent.readyState === silent.CLOSED;
  }, 3000);
  expect((await observer.next(({ change }) => change && "lamp" in change)).change.lamp).toBe(0);
  observer.close();
});

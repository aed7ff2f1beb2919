import { servoTicks } from "../../support/boards";
import { withBoard } from "../../support/boards/client";
import { until } from "../../support/wait";

test.concurrent.each(["A", "B", "C"])("%s: both ends of a servo's travel are reached", (kind) =>
  withBoard(kind, {}, async (board, camera) => {
    await camera.set({ pan: 0, tilt: 180 });
    await until(() => board.pwm[12] === 27 && board.pwm[13] === 122);
    expect(camera.state).toMatchObject({ pan: 0, tilt: 180 });
  }),
);

test.concurrent.each(["B", "C"])("%s: a pulse of 500 µs is the near end, not 180 degrees", (kind) =>
  withBoard(kind, {}, async (board, camera) => {
    await camera.command({ command: "pwm", pin: 12, mode: "servo", value: 500 });
    await until(() => board.pwm[12] !== 42);
    expect(board.pwm[12]).toBe(servoTicks(0));
  }),
);

test.concurrent("a raw duty reaches its pin, and a pin that is not listed is refused", () =>
  withBoard("C", {}, async (board, camera) => {
    await camera.command({ command: "pwm", pin: 13, mode: "duty", value: 300 });
    await until(() => board.pwm[13] === 300);
    await expect(camera.command({ command: "pwm", pin: 2, mode: "duty", value: 1 })).rejects.toThrow(
      /4, 12, 13/,
    );
  }),
);

test.concurrent.each(["B", "C"])("%s: serial text goes out and comes in", (kind) =>
  withBoard(kind, { serialCommands: true }, async (board, camera) => {
    await camera.command({ command: "serial", text: "open & shut=100%" });
    expect(board.serialOut).toEqual(["^open & shut=100%\r\n"]);
    const event = new Promise((resolve) => camera.on("event", resolve));
    board.serialIn("#21.5 C\r\n");
    expect(await event).toEqual({ type: "serial", text: "21.5 C" });
  }),
);

import { servoTicks, startBoard } from "../../support/boards";
import { cameraNode, probe, startNodeRed } from "../../support/node-red";
import { decode } from "../../support/pixels";
import { until } from "../../support/wait";

test("a flow lights, aims and photographs a bare board, and a redeploy darkens it", async () => {
  const [board, red] = await Promise.all([startBoard("C"), startNodeRed()]);
  const node = (id, next, properties) => ({
    id,
    type: `swivelcam-${id}`,
    camera: "camera",
    wires: [[next]],
    ...properties,
  });
  await red.deploy([
    { ...cameraNode(board), url: `${board.url}/#pan=12&tilt=13` },
    node("settings", "lamp"),
    node("lamp", "servo", { level: 100, duration: 600 }),
    node("servo", "snapshot", { position: 120 }),
    node("snapshot", "out"),
    probe("out"),
  ]);
  const { error, payload, image } = await red.ask("settings", { payload: { framesize: "QVGA" } });
  expect(error).toBeUndefined();
  expect(image).toMatchObject({ width: 320, height: 240 });
  expect(decode(payload).length).toBeGreaterThan(0);
  expect(board.pwm[12]).toBe(servoTicks(120));
  expect(board.pwm[4]).toBeGreaterThan(0);
  await red.deploy([]);
  expect(board.pwm[4]).toBe(0);

  // A redeploy in the middle of a flash picture darkens it too.
  board.options.latencyMs = 100;
  await red.deploy([cameraNode(board), node("snapshot", "out"), probe("out")]);
  await red.shows("snapshot", "ready");
  await red.send("snapshot", { flash: true });
  await until(() => board.pwm[4] > 0);
  await red.deploy([]);
  expect(board.pwm[4]).toBe(0);
});

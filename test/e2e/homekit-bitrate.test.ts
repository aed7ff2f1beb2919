import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { JpegSplitter } from "../../core/jpeg/jpeg-splitter";
import { startHomebridge } from "../support/homebridge";
import { until } from "../support/wait";

const FPS = 8;
let camera, homebridge, porch;

/** An MJPEG address that does not tell its rate. Its noise fills any bit rate. */
beforeAll(async () => {
  const args = "-v error -f lavfi -i testsrc2=s=320x240,noise=alls=20:allf=t -frames:v 16 -q:v 4 -f mjpeg -";
  const frames = [
    ...new JpegSplitter().push(execFileSync("ffmpeg", args.split(" "), { maxBuffer: 2 ** 24 })),
  ];
  camera = createServer((request, response) => {
    if (request.url !== "/video") return response.writeHead(404).end();
    response.writeHead(200, { "content-type": "multipart/x-mixed-replace; boundary=b" });
    let count = 0;
    const timer = setInterval(() => {
      const { data } = frames[count++ % frames.length];
      response.write(`--b\r\nContent-Type: image/jpeg\r\nContent-Length: ${data.length}\r\n\r\n`);
      response.write(Buffer.concat([data, Buffer.from("\r\n")]));
    }, 1000 / FPS);
    response.on("close", () => clearInterval(timer));
  });
  await once(camera.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${camera.address().port}/video`;
  homebridge = await startHomebridge({ cameras: [{ name: "Porch", url, warm: "never" }] });
  await homebridge.printed(/Porch: Online/);
  porch = await (await homebridge.controller()).accessory();
});

afterAll(() => {
  camera.closeAllConnections();
  camera.close();
});

test("a viewer at home gets 1 Mbit/s and the others what they ask, by the rate at which pictures come", async () => {
  const [local, remote, watch] = [
    await porch.stream(),
    await porch.stream({ packetTime: 60, width: 640, height: 360, kbps: 132 }),
    await porch.stream({ width: 320, height: 240, kbps: 200 }),
  ];
  await remote.reconfigure({ kbps: 299 });
  // The rate is known after 4 s. The new encoder's parameter sets state it.
  await until(
    () =>
      new Set(local.units.filter(({ keyframe }) => keyframe).map(({ nals }) => nals[0].toString("hex")))
        .size > 1,
  );
  await local.more(7 * FPS);

  for (const [viewer, kbps] of [
    [local, 1000],
    [remote, 299],
    [watch, 200],
  ]) {
    const sent = Buffer.concat(viewer.units.slice(-4 * FPS).flatMap(({ nals }) => nals));
    const share = (sent.length * 8) / 4000 / kbps;
    expect(share).toBeGreaterThan(0.6);
    expect(share).toBeLessThan(1.4);
  }
  await homebridge.stop();
});

import { CameraClient } from "../../../core/client/camera-client";
import { retryAfterMs } from "../../../core/util/retry-after";
import { cameraEntry, startHomebridge } from "../../support/homebridge";
import { joinBroker, startMosquitto } from "../../support/mosquitto";
import { cameraNode, probe, startNodeRed } from "../../support/node-red";
import { startRefusingProxy } from "../../support/refusing-proxy";
import { startServer } from "../../support/server";
import { take, until } from "../../support/wait";

let server;
beforeAll(async () => {
  server = await startServer({ sources: ["sim:still"] });
  await server.patch({ framesize: "QQVGA" });
});

test.each(["/status", "/api/ws", "/ws"])(
  "after a 429 on %s the client waits, then resumes by itself",
  async (url) => {
    const proxy = await startRefusingProxy(server);
    let refused;
    proxy.refuse = (request) => {
      if (refused || request.url !== url) return undefined;
      refused = proxy.requests.at(-1);
      return { status: 429, headers: { "retry-after": 2 }, body: "<h1>Too Many Requests</h1>" };
    };
    const camera = CameraClient.open(proxy.url, server.login);
    try {
      const frames = take(camera.frames(), 1);
      await until(() => camera.error);
      await expect(camera.snapshot()).rejects.toMatchObject({ code: "busy" });
      await frames;
      expect(proxy.requests[proxy.requests.indexOf(refused) + 1].at - refused.at).toBeGreaterThanOrEqual(
        2000,
      );
      expect(await camera.snapshot()).toMatchObject({ width: 160 });
    } finally {
      await camera.close();
    }
  },
);

test("Retry-After may be a date, is bounded, and is ignored if it makes no sense", () => {
  const date = (ms) => new Date(Date.now() + ms).toUTCString();
  expect(retryAfterMs(503, date(30_000))).toBeGreaterThan(20_000);
  expect(retryAfterMs(503, date(30_000))).toBeLessThanOrEqual(30_000);
  expect(["86400", date(1e10)].map((header) => retryAfterMs(429, header))).toEqual([60_000, 60_000]);
  for (const header of ["-1", "soon", "", undefined, date(-5000)]) expect(retryAfterMs(429, header)).toBe(0);
  expect(retryAfterMs(404, "5")).toBe(0);
});

test("each host reports an outage once, although its reason keeps changing", async () => {
  const proxies = await Promise.all([1, 2, 3].map(() => startRefusingProxy(server)));
  const broker = await startMosquitto();
  const [homebridge, relay, nodeRed] = await Promise.all([
    startHomebridge({
      cameras: [cameraEntry(proxies[0], { warm: "never" })],
      platform: { mqtt: broker.url },
    }),
    startServer({
      sources: [proxies[1].url.replace("//", `//admin:${encodeURIComponent(server.login.password)}@`)],
    }),
    startNodeRed(),
  ]);
  const [, base] = await homebridge.printed(/MQTT topics begin with ([\w/-]+)/);
  const mqtt = await joinBroker(broker, base);
  await nodeRed.deploy([
    cameraNode(proxies[2]),
    { id: "stream", type: "swivelcam-stream", camera: "camera", autostart: true },
    { id: "events", type: "swivelcam-events", camera: "camera", kinds: "online,offline", wires: [["out"]] },
    probe("out"),
  ]);
  await Promise.all([mqtt.reads("availability", "online"), nodeRed.shows("stream", "streaming")]);
  const [fromHomebridge, fromRelay] = [homebridge.output.length, relay.output.length];

  for (const proxy of proxies) {
    const reasons = [2, 1].map((seconds) => ({
      status: 429,
      headers: { "retry-after": 1 },
      body: JSON.stringify({ error: "busy", message: `Try again in ${seconds} s.` }),
    }));
    reasons.push({ status: 502 });
    proxy.refuse = () => reasons.shift();
    proxy.dropSockets();
  }
  await homebridge.printed(/Porch: Online/, fromHomebridge);
  await relay.printed(/is online/, fromRelay);
  await mqtt.says("state", ({ problem }) => /HTTP 502/.test(problem));
  await until(
    () =>
      mqtt.json("event").some(({ type }) => type === "offline") &&
      mqtt.json("event").at(-1).type === "online",
  );

  expect(homebridge.output.slice(fromHomebridge).match(/Offline|Try again|HTTP 502/g)).toEqual(["Offline"]);
  expect(relay.output.slice(fromRelay).trim().split("\n")).toHaveLength(2);
  expect(mqtt.json("event").filter(({ type }) => type === "offline")).toHaveLength(1);
  expect((await nodeRed.next("out", 3)).map(({ topic }) => topic)).toEqual(["online", "offline", "online"]);
  expect(nodeRed.received("catch")).toHaveLength(1);
});

import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { PI_5, fakePwm, pwmGpio } from "../support/fakes/pwm";
import { joinBroker, startMosquitto } from "../support/mosquitto";
import { folderWith, freePort, startProgram } from "../support/process";
import { probeVideo } from "../support/video";
import { until } from "../support/wait";
import { CLI, FIXTURES, RELEASES, call, copyFixture, isJpeg, readJson, replacePort } from "./releases";

describe.each(RELEASES)("the data directory of %s", (release) => {
  const stored = readJson(FIXTURES, release, "data-directory.json");
  const original = path.join(FIXTURES, release, "data-directory");
  const pwm = fakePwm([...PI_5, pwmGpio(17)]);
  const lamp = pwm.channel("pwm_gpio@11", 0);
  const [pan, tilt] = [0, 1].map((channel) => pwm.channel("1f00098000.pwm", channel));
  const authorization = `Basic ${btoa(`${stored.login.user}:${stored.login.password}`)}`;
  let dataDir, url, program, mqtt;
  const server = {
    request: (route, init = {}) =>
      fetch(url + route, { ...init, headers: { authorization, ...init.headers } }),
  };
  const bytesOf = async (route) => Buffer.from(await (await server.request(route)).arrayBuffer());
  const change = (body) => call(server, "PATCH", "/api/camera", body);

  /** Set up by the environment, as a service is. The port and the login come from the files. */
  async function start() {
    const env = {
      ...pwm.env,
      SWIVELCAM_DATA_DIR: dataDir,
      SWIVELCAM_SOURCE: "sim:still",
      SWIVELCAM_PWM_ROOT: pwm.root,
    };
    program = startProgram(process.execPath, [CLI, "serve", "--host", "127.0.0.1"], { env });
    await program.printed(/http:\/\/127\.0\.0\.1:\d+/);
  }

  beforeAll(async () => {
    const broker = await startMosquitto({ username: stored.mqtt.username, password: stored.mqtt.password });
    mqtt = await joinBroker(broker, "house/front");
    const port = await freePort();
    url = `http://127.0.0.1:${port}`;
    dataDir = copyFixture(release, "data-directory");
    replacePort(path.join(dataDir, "mqtt.json"), stored.mqtt.url, broker.url);
    replacePort(path.join(dataDir, "conn.json"), stored.port, port);
    await start();
  });

  describe.each(["at the first start", "after it has been saved again"])("%s", (when) => {
    beforeAll(async () => {
      if (when === "at the first start") return;
      await change({ motion_hold: 1, lamp: stored.settings.lamp });
      await change({ motion_hold: stored.settings.motion_hold, follow: true, record_on_motion: true });
      for (const prefs of ["cam", "conn"])
        await call(server, "POST", "/api/camera/command", { command: "save_prefs", prefs });
      await call(server, "PUT", "/api/presets/Added", { pan: 90, tilt: 90 });
      await call(server, "POST", "/api/tokens", { name: "Added" });
      await program.stop();
      mqtt.forget();
      await start();
    });

    test("the password and the view token log in, and nothing else does", async () => {
      const statusOf = async (route, headers) => (await fetch(url + route, { headers })).status;
      const { token, ...listed } = stored.token;
      expect(await statusOf("/api/camera/status", { authorization })).toBe(200);
      expect(await statusOf(`/info?token=${token}`)).toBe(200);
      expect(await statusOf("/info", { authorization: `Bearer ${token}` })).toBe(200);
      expect(await statusOf(`/api/camera/status?token=${token}`)).toBe(403);
      expect(await statusOf("/info")).toBe(401);
      expect(await call(server, "GET", "/api/tokens")).toContainEqual(expect.objectContaining(listed));
    });

    test("every setting, preset and mapped folder is there", async () => {
      expect(await call(server, "GET", "/api/camera/status")).toMatchObject({
        ...stored.settings,
        online: true,
        problem: null,
      });
      expect(await call(server, "GET", "/status")).toMatchObject({ awb: 0 });
      expect(await call(server, "GET", "/system")).toMatchObject({ mdns_name: "porch" });
      const presets = stored.presets.map((preset) => expect.objectContaining(preset));
      expect(await call(server, "GET", "/api/presets")).toEqual(expect.arrayContaining(presets));
      expect(String(await bytesOf("/notes/index.html"))).toBe("A mapped page\n");
    });

    test("the lamp and the servos get their stored duty, and keep to their limits", async () => {
      const reaches = (servo, us) => until(() => Math.abs(servo.now()?.us - us) < 1, `a pulse of ${us} us`);
      // The lamp is inverted.
      await until(() => Math.abs(lamp.now()?.duty - 0.6) < 0.005, "the lamp at 40%");
      await reaches(pan, 1200);
      expect(tilt.history().some(({ us }) => Math.abs(us - 1800) < 1)).toBe(true);
      expect([lamp.now().period, pan.now().period]).toEqual([2e6, 2e7]);

      await change({ follow: false, record_on_motion: false });
      const from = tilt.history().length;
      await change({ preset: "Gate" });
      await reaches(pan, 1800);
      // Tilt is inverted, and is released after a move.
      await until(() => tilt.history().length > from && tilt.now().us === 0, "tilt to be released");
      expect(tilt.history().findLast(({ us }) => us > 0).us).toBeCloseTo(2400 - (80 * 1856) / 180, -1);
      const { controls } = await call(server, "GET", "/api/camera/capabilities");
      expect(controls.pan).toMatchObject({ min: 20, max: 160 });
    });

    test("it joins the stored broker under the stored names", async () => {
      await mqtt.reads("availability", "online");
      await until(
        () => mqtt.heard.some(({ topic }) => topic === "ha/device/house_front/config"),
        "discovery",
      );
      await mqtt.send("set/lamp", 25);
      await until(() => Math.abs(lamp.now().duty - 0.75) < 0.005, "the lamp at 25%");
    });

    test("the clip is unchanged, and the one that a crash cut off plays", async () => {
      const files = readdirSync(original, { recursive: true });
      const fileOf = (start, end) =>
        path.join(
          original,
          files.find((file) => path.basename(file).startsWith(start) && file.endsWith(end)),
        );
      const part = fileOf("", ".part");
      const [cutOff] = path.basename(part).split(".");
      const listed = await until(async () => {
        const { recordings } = await call(server, "GET", "/api/recordings");
        return recordings.some(({ id }) => id === cutOff) && recordings;
      }, "the recovered clip");
      expect(listed).toContainEqual(expect.objectContaining(stored.clip));

      for (const [id, source] of [
        [stored.clip.id, fileOf(stored.clip.id, ".mp4")],
        [cutOff, part],
      ]) {
        const video = await bytesOf(`/api/recordings/${id}`);
        const { times } = probeVideo(path.join(folderWith({ "clip.mp4": video }), "clip.mp4"));
        expect(times.length).toBeGreaterThan(3);
        expect(times).toHaveLength(probeVideo(source).times.length);
        const thumbnail = await bytesOf(`/api/recordings/${id}/thumbnail`);
        expect(isJpeg(thumbnail)).toBe(true);
        expect(thumbnail).toEqual(readFileSync(fileOf(id, ".jpg")));
        if (source !== part) expect(video).toEqual(readFileSync(source));
      }
    });
  });
});

import { readdirSync, readFileSync } from "node:fs";
import { jpegSize } from "../../../core/jpeg/jpeg";
import { installFakes } from "../../support/fakes";
import { installNmcli } from "../../support/fakes/network";
import { joinBroker, startMosquitto } from "../../support/mosquitto";
import { basicAuth, startServer } from "../../support/server";
import { until } from "../../support/wait";
import {
  HOSTILE,
  drag,
  isLive,
  logIn,
  press,
  send,
  shownBrightness,
  startProxy,
  stateIs,
  unfold,
  visit,
} from "./support";

let server, nmcli;
const json = async (route) => (await server.request(route)).json();
const has = (locator, value) =>
  until(async () => (await locator.inputValue()) === value, `the value ${value}`);
const slider = (page, name) => page.getByRole("slider", { name, exact: true });

beforeAll(async () => {
  nmcli = installNmcli({ Home: "home-secret", Garden: "garden-secret" });
  server = await startServer({
    sources: ["sim:still", "sim:busy"],
    args: ["--manage-network"],
    env: nmcli.env,
  });
  await server.patch({ name: HOSTILE });
});
beforeEach(() =>
  server.patch({ source: "sim:still", framesize: "QQVGA", rotate: 0, lamp: 0, pan: 90, tilt: 90 }),
);

test("pages need the login, and their policy allows nothing from elsewhere", async () => {
  for (const route of ["/", "/camera", "/clips", "/dump", "/setup", "/view?mode=still"]) {
    expect((await fetch(server.url + route)).status).toBe(401);
    const policy = (await server.request(route)).headers.get("content-security-policy");
    expect(policy).toMatch(/^default-src 'none'; script-src 'sha256-[^ ]+'; .*; frame-ancestors 'self'$/);
  }
  expect(await json("/view?mode=film")).toMatchObject({ error: "refused", parameter: "mode" });
});

describe("the live page", () => {
  test("two browsers follow each other: lamp, picture, presets and source", async () => {
    const phone = { viewport: { width: 360, height: 740 }, colorScheme: "dark" };
    const [one, two] = await Promise.all([logIn(server, "/"), logIn(server, "/camera", phone)]);
    await Promise.all([isLive(one), isLive(two)]);
    expect(await one.locator("h1").textContent()).toBe(HOSTILE);

    const unlit = await shownBrightness(two);
    await press(one, "Light");
    await until(async () => (await shownBrightness(two)) > unlit + 5);
    await unfold(two, "Lamp");
    await has(slider(two, "Lamp"), "100");

    await slider(two, "Pan").fill("120");
    await has(slider(one, "Pan"), "120");
    await one.getByLabel("Name of a new preset").fill(HOSTILE);
    await one.keyboard.press("Enter");
    await two.locator("[aria-current=true]", { hasText: HOSTILE }).waitFor();
    expect(await two.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await press(one, "Centre");
    await stateIs(server, { pan: 90 });
    await press(two, HOSTILE);
    await stateIs(server, { pan: 120, preset: HOSTILE });
    await press(two, `Delete preset ${HOSTILE}`);
    await press(two, "Delete");
    await one.locator(".chip").waitFor({ state: "detached" });

    await press(one, "Switch");
    await unfold(two, "Source");
    await has(two.getByLabel("Camera", { exact: true }), "sim:busy");
  });

  test("it works by keyboard and by dragging, and shows only what the camera has", async () => {
    const page = await logIn(server, "/");
    await isLive(page);
    for (const key of ["ArrowRight", "ArrowRight", "ArrowUp", "Shift+ArrowLeft"])
      await page.keyboard.press(key);
    await stateIs(server, { pan: 99, tilt: 95 });

    const tabTo = (locator) =>
      until(async () => {
        await page.keyboard.press("Tab");
        return locator.evaluate((element) => element === document.activeElement);
      });
    await tabTo(slider(page, "Tilt"));
    for (const key of ["ArrowRight", "ArrowRight", "ArrowRight"]) await page.keyboard.press(key);
    await stateIs(server, { pan: 99, tilt: 98 });
    await tabTo(page.locator("summary", { hasText: "Lamp" }));
    for (const key of ["Enter", "Tab", "End", "Tab", "Space"]) await page.keyboard.press(key);
    await stateIs(server, { lamp: 100, autolamp: true });
    await server.patch({ autolamp: false });

    // A quarter of a view of 60°.
    await drag(page, [0.5, 0.5], [0.25, 0.5]);
    await stateIs(server, { pan: 114, tilt: 98 });

    const labels = await page
      .locator("input, select")
      .evaluateAll((all) => all.map((input) => input.labels[0]?.textContent ?? input.ariaLabel));
    expect(labels).toEqual(expect.arrayContaining(["Brightness", "Size", "Sensitivity", "Record on motion"]));
    expect(labels).not.toContain(null);
    expect(labels).not.toContain("Sensor clock");

    await unfold(page, "Motion");
    await page.getByLabel("Hold time").fill("9000");
    await page.keyboard.press("Enter");
    await page.getByText("a whole number from 1 to 600").waitFor();
    await has(page.getByLabel("Hold time"), "10");
  });

  test("zones are stored unturned and shown where they were drawn; a snapshot is turned", async () => {
    const page = await logIn(server, "/");
    await isLive(page);
    await press(page, "Zones");
    for (const [rotate, zone] of [
      [0, "10,20,30,50"],
      [90, "20,60,50,30"],
      [-90, "30,10,50,30"],
    ]) {
      await server.patch({ rotate });
      await page.locator(`.screen[style*="rotation: ${rotate}deg"]`).waitFor();
      await drag(page, [0.1, 0.2], [0.4, 0.7]);
      await stateIs(server, { motion_zones: zone, pan: 90 });
      await page.getByLabel("Remove zone 1").waitFor();
      const [picture, box] = await Promise.all(
        ["canvas", ".zones > div"].map((part) => page.locator(part).boundingBox()),
      );
      expect((box.x - picture.x) / picture.width).toBeCloseTo(0.1, 1);
      expect((box.y - picture.y) / picture.height).toBeCloseTo(0.2, 1);
      await press(page, "Remove zone 1");
      await stateIs(server, { motion_zones: "none" });
    }
    const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Snapshot")]);
    expect(jpegSize(readFileSync(await download.path()))).toEqual({ width: 120, height: 160 });
  });

  test("zones show for as long as a setting has detection on", async () => {
    const page = await logIn(server, "/");
    await server.patch({ motion_zones: "0,0,100,100" });
    for (const setting of ["motion_detection", "follow", "record_on_motion"]) {
      await server.patch({ [setting]: true });
      await page.locator(".zones > div").waitFor();
      await server.patch({ [setting]: false });
      await page.locator(".zones > div").waitFor({ state: "hidden" });
    }
    await server.patch({ motion_zones: "none" });
  });

  test("a visitor shows as motion, with a box", async () => {
    const page = await logIn(server, "/");
    await isLive(page);
    const boxed = page.locator(".motion-box").first().waitFor();
    await server.patch({ source: "sim:busy", framesize: "QVGA", motion_detection: true });
    await boxed;
    await page.locator(".badges").getByText("Motion").waitFor();
    await server.patch({ motion_detection: false });
  });

  test("a hidden tab stops its stream", async () => {
    const page = await logIn(server, "/");
    // Headless Chromium never hides a tab by itself.
    const hide = (value) =>
      page.evaluate((value) => {
        Object.defineProperty(document, "hidden", { value, configurable: true });
        document.dispatchEvent(new Event("visibilitychange"));
      }, value);
    await stateIs(server, { viewers: 1 });
    await hide(true);
    await stateIs(server, { viewers: 0 });
    await hide(false);
    await isLive(page);
    await stateIs(server, { viewers: 1 });
  });

  test("it works under a proxy's path, and notices a network that has gone silent", async () => {
    const proxy = await startProxy(server);
    try {
      const page = await logIn(proxy, "/setup");
      await page.clock.install();
      await page.getByRole("link", { name: "Live" }).click();
      await isLive(page);
      expect(await page.getByRole("link", { name: "API" }).evaluate(({ href }) => href)).toBe(
        `${proxy.url}/docs`,
      );
      proxy.freeze();
      await server.patch({ pan: 100 });
      await until(async () => {
        await page.clock.runFor(5000);
        return (await slider(page, "Pan").inputValue()) === "100";
      });
      await isLive(page);
    } finally {
      proxy.close();
    }
  });
});

test("a lost camera is explained and comes back; without servos there is no steering", async () => {
  const fakes = installFakes(["rpicam-vid"], { condition: "missing" });
  const pi = await startServer({ sources: ["rpicam"], env: fakes.env });
  const page = await logIn(pi, "/");
  await page.getByRole("alert").getByText("No Pi camera").waitFor();
  expect(await page.locator(".health").textContent()).toBe("Camera offline");
  fakes.set({ condition: "ok" });
  await isLive(page);
  await page.locator(".banner").waitFor({ state: "hidden" });
  expect(await page.getByRole("heading", { name: "Position" }).isVisible()).toBe(false);
  await pi.stop();
});

test("a recording appears in an open gallery, plays, downloads and is deleted", async () => {
  const [live, gallery] = await Promise.all([logIn(server, "/"), logIn(server, "/clips")]);
  await gallery.getByText("No clips yet").waitFor();
  await press(live, "Record");
  await live.locator(".badges").getByText("Recording").waitFor();
  // The badge comes before the encoder's first picture, and a stop before that makes no clip.
  await until(() => readdirSync(server.dataDir, { recursive: true }).some((name) => name.endsWith(".part")));
  for (let frames = 0; frames < 5; frames++) await server.capture();
  await press(live, "Record");
  await gallery.waitForFunction(() => document.querySelector(".clip img")?.naturalWidth > 0);

  await gallery.getByLabel("Trigger").selectOption("motion");
  await gallery.getByText("No clip matches").waitFor();
  await gallery.getByLabel("Trigger").selectOption("manual");
  await gallery.locator(".clip").waitFor();
  await gallery.getByLabel("To", { exact: true }).fill("2001-01-01");
  await gallery.getByText("No clip matches").waitFor();
  const [clip] = (await json("/api/recordings")).recordings;
  await gallery.getByLabel("To", { exact: true }).fill(new Date(clip.start).toLocaleDateString("sv"));

  await gallery.locator(".clip").press("Enter");
  await gallery.waitForFunction(() => document.querySelector("video").currentTime > 0);
  const [download] = await Promise.all([
    gallery.waitForEvent("download"),
    gallery.getByText("Download").click(),
  ]);
  expect(readFileSync(await download.path()).length).toBe(clip.bytes);
  await press(gallery, "Delete");
  await gallery.locator(".question").getByText("Delete", { exact: true }).click();
  await gallery.getByText("No clip matches").waitFor();
  expect((await json("/api/recordings")).total).toBe(0);
});

test("/dump refreshes", async () => {
  const page = await logIn(server, "/clips");
  await page.clock.install();
  await page.getByRole("link", { name: "Status" }).click();
  const snapshots = page.locator("dt:text-is('Snapshots') + dd");
  const before = Number(await snapshots.textContent());
  expect(await page.locator("dd").first().textContent()).toBe(HOSTILE);
  await server.capture();
  await page.clock.runFor(5000);
  await snapshots.getByText(String(before + 1), { exact: true }).waitFor();
});

describe("/setup and /view", () => {
  test("a token opens the turned view without a login, until it is revoked", async () => {
    await server.patch({ rotate: 90 });
    const setup = await logIn(server, "/setup");
    await setup.getByLabel("Name of a new token").fill(HOSTILE);
    await press(setup, "Make token");
    const address = await setup.getByLabel("Page for a browser").inputValue();
    const [stream, still] = await Promise.all([visit(address), visit(`${address}&mode=still`)]);
    for (const page of [stream, still]) {
      await until(async () => (await shownBrightness(page)) > 20);
      expect(await page.locator("canvas").boundingBox()).toMatchObject({ width: 600, height: 800 });
      expect(await page.title()).toBe(HOSTILE);
    }
    await stateIs(server, { viewers: 1 });
    await press(setup, `Revoke ${HOSTILE}`);
    await press(setup, "Revoke");
    await stream.getByText("has been revoked").waitFor();
    await setup.getByLabel("Page for a browser").waitFor({ state: "hidden" });
  });

  test("public view opens the view and nothing else; the camera's own pages may frame it", async () => {
    const setup = await logIn(server, "/setup");
    await has(setup.getByLabel("User name"), "admin");
    await setup.getByLabel("Anyone may watch").click();
    await setup.getByText("Public view is on").waitFor();
    await isLive(await visit(`${server.url}/view?mode=stream`));
    expect((await fetch(`${server.url}/`)).status).toBe(401);
    await send(server, "PATCH", "/api/access", { public_view: false });

    await setup.goto(`${server.url}/info`);
    await setup.setContent('<iframe src="/view?mode=stream"></iframe>');
    await isLive(setup.frameLocator("iframe"));
  });

  test("a Wi-Fi change is tried, then kept; a refused value keeps what was typed", async () => {
    const page = await logIn(server, "/setup");
    await has(page.getByLabel("Wi-Fi network"), "Home");
    await page.getByLabel("Host name").fill("no spaces");
    await page.getByLabel("Wi-Fi network").fill("Garden");
    await page.getByLabel("Wi-Fi password").fill("garden-secret");
    await press(page, "Save network");
    await page.getByText("letters, digits and inner hyphens").waitFor();
    await page.getByLabel("Host name").fill("porch");
    await press(page, "Save network");
    await press(page, "Keep this change");
    await page.getByText("was confirmed").waitFor();
    expect(Object.values(nmcli.state().disk)).toContainEqual(
      expect.objectContaining({ psk: "garden-secret" }),
    );
    expect(await json("/system")).toMatchObject({ mdns_name: "porch", ssid: "Garden" });
    await has(page.getByLabel("Wi-Fi network"), "Garden");
  });

  test.each([
    ["slow", (fake) => fake.hold()],
    ["not yet running", (fake) => (fake.set({ stopped: true }), () => fake.set({ stopped: false }))],
  ])("the network's name comes without a reload when NetworkManager is %s", async (_, hinder) => {
    const fake = installNmcli({ Home: "home-secret" });
    const recover = hinder(fake);
    const pi = await startServer({ args: ["--manage-network"], env: fake.env });
    const page = await logIn(pi, "/setup");
    await has(page.getByLabel("Port"), String(pi.port));
    await page.getByLabel("Host name").fill("porch");
    const waiting = page.getByText("Waiting for NetworkManager");
    await waiting.waitFor();
    recover();
    await has(page.getByLabel("Wi-Fi network"), "Home");
    await waiting.waitFor({ state: "hidden" });
    expect(await page.getByLabel("Host name").inputValue()).toBe("porch");
    await pi.stop();
  });

  test("MQTT is set up, explains a wrong password, and is switched off", async () => {
    const broker = await startMosquitto({ password: "s3cret" });
    const [page, mqtt] = await Promise.all([logIn(server, "/setup"), joinBroker(broker, "swivelcam/gate")]);
    await page.getByText("MQTT is off").waitFor();
    await page.getByLabel("Broker", { exact: true }).fill(broker.url);
    await page.getByLabel("Broker's user").fill("swivelcam");
    await page.getByLabel("Broker's password").fill("wrong");
    await page.getByLabel("Camera's id").fill("gate");
    await press(page, "Save MQTT");
    await page.getByText("refuses the login").waitFor();
    await page.getByLabel("Broker's password").fill("s3cret");
    await press(page, "Save MQTT");
    await page.getByText("Topics begin with swivelcam/gate/").waitFor();
    await mqtt.reads("availability", "online");
    await page.getByLabel("Broker", { exact: true }).fill("");
    await press(page, "Save MQTT");
    await mqtt.reads("availability", "offline");
  });

  test("pages outlive a restart, which keeps the name and the startup settings", async () => {
    const [setup, live, view] = await Promise.all(
      ["/setup", "/", "/view"].map((route) => logIn(server, route)),
    );
    await Promise.all([isLive(live), isLive(view)]);
    await has(setup.getByLabel("Camera name"), HOSTILE);
    await setup.getByLabel("Camera name").fill("Porch");
    await press(setup, "Save name");
    await live.getByRole("heading", { name: "Porch" }).waitFor();
    await server.patch({ contrast: 2 });
    await press(live, "Save as startup settings");
    await live.getByText("will start like this").waitFor();

    await server.stop();
    await live.getByText("The connection to the camera is lost").waitFor();
    await view.locator(".stale").waitFor();
    expect(await live.getByRole("button", { name: "Snapshot" }).isDisabled()).toBe(true);
    server = await startServer({
      sources: ["sim:still", "sim:busy"],
      port: server.port,
      dataDir: server.dataDir,
    });
    await Promise.all([isLive(live), isLive(view)]);
    expect(await server.state()).toMatchObject({ name: "Porch", contrast: 2 });
    await setup.getByText("start the server with --manage-network").waitFor();
    expect(await setup.getByLabel("Wi-Fi network").isVisible()).toBe(false);
  });

  test("a new password must be typed twice, and logs the page out", async () => {
    const page = await logIn(server, "/setup");
    await has(page.getByLabel("User name"), "admin");
    await page.getByLabel("New password").fill("a new one");
    await press(page, "Change login");
    await page.getByText("The two passwords differ").waitFor();
    await page.getByLabel("Repeat it").fill("a new one");
    await press(page, "Change login");
    await page.getByRole("button", { name: "Log in again" }).waitFor();
    const headers = { authorization: basicAuth("a new one") };
    expect((await server.request("/api/access", { headers })).status).toBe(200);
  });
});

import { once } from "node:events";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { totalmem } from "node:os";
import path from "node:path";
import { installNmcli } from "../support/fakes/network";
import { withFakeTimers } from "../support/fakes/timers";
import { descendantsOf, folderWith, freePort, isAlive, startProgram } from "../support/process";
import { CLI, basicAuth, startServer, withSmallPictures } from "../support/server";
import { openSocket } from "../support/sockets";
import { until } from "../support/wait";

let server;
const control = (name, value) => server.request(`/control?var=${name}&val=${encodeURIComponent(value)}`);
const json = async (route) => (await server.request(route)).json();
const confirm = () => server.request("/api/network/confirm", { method: "POST" });
const conn = () => JSON.parse(readFileSync(path.join(server.dataDir, "conn.json"), "utf8"));
const reaches = (phase) => until(async () => (await json("/api/network")).pending?.phase === phase);
const rolledBack = () => until(async () => !(await json("/api/network")).pending);
// The route does not wait long for nmcli, which a busy machine starts slowly.
const systemOnceKnown = () =>
  until(async () => {
    const answer = await json("/system");
    return answer.ssid && answer;
  });
const storedText = () =>
  readdirSync(server.dataDir)
    .map((name) => readFileSync(path.join(server.dataDir, name), "utf8"))
    .join();

async function save(variables) {
  for (const [name, value] of Object.entries(variables))
    expect((await control(name, value)).status).toBe(200);
  return control("save_prefs", "conn");
}

describe("by default", () => {
  beforeAll(async () => {
    const board = {
      mdns_name: "esp32cam",
      http_port: 80,
      pwd: "board-secret",
      ap_pass: "board-secret",
      mine: 1,
    };
    server = await startServer({ dataDir: withSmallPictures(folderWith({ "conn.json": board })) });
  });
  afterAll(() => server.stop());

  test("/system has the firmware's keys and types", async () => {
    const keys = {
      string: `cam_name code_ver base_version sketch_md5 esp_sdk ap_name ssid bssid ip_address subnet gateway st_ip
        st_subnet st_gateway dns1 dns2 ap_ip ap_subnet mdns_name mac_address local_time up_time ntp_server
        storage_units serial_buf user`,
      integer: `sketch_size sketch_space rssi ap_channel gmt_offset dst_offset active_streams prev_streams img_captured
        cpu_freq num_cores esp_temp heap_avail heap_free heap_min_free heap_max_bloc psram_size psram_free
        psram_min_free psram_max_bloc xclk storage_size storage_used dhcp ap_dhcp ota_enabled port http_port ap_timeout`,
      boolean: "captiveportal psram_found accesspoint load_as_ap",
    };
    const system = await json("/system");
    const types = Object.entries(system).map(([key, value]) => [
      key,
      Number.isInteger(value) ? "integer" : typeof value,
    ]);
    const expected = Object.entries(keys).flatMap(([type, names]) =>
      names.split(/\s+/).map((name) => [name, type]),
    );
    expect(Object.fromEntries(types)).toEqual(Object.fromEntries(expected));
    expect(system).toMatchObject({ port: server.port, mdns_name: "esp32cam", heap_avail: totalmem() });
    expect(system.storage_size).toBeGreaterThan(0);
  });

  test("/system counts streams and pictures", async () => {
    await server.capture();
    const socket = await openSocket(server, "/ws");
    socket.send("s");
    await once(socket, "message");
    expect(await json("/system")).toMatchObject({ active_streams: 1, prev_streams: 0, img_captured: 1 });
    socket.send("t");
    await socket.settled();
    expect(await json("/system")).toMatchObject({ active_streams: 0, prev_streams: 1 });
    socket.close();
  });

  test.each([
    ["port", "70000", "65535"],
    ["mdns_name", "front porch", "hyphens"],
    ["user", "a:b", "colon"],
    ["pwd", "", "--no-auth"],
    ["pwd", "admin", "well-known"],
    ["ssid", "Home", "--manage-network"],
    ["ntp_server", "x", "timesyncd"],
    ["ota_password", "x", "Update Swivelcam"],
    ["smtp_pass", "x", "Node-RED"],
    ["cmdout", "P", "serial"],
  ])("%s=%s is refused with the reason", async (name, value, reason) => {
    const reply = await control(name, value);
    expect([reply.status, await reply.text()]).toEqual([400, expect.stringContaining(reason)]);
    expect((await json("/api/network")).staged).toEqual([]);
  });

  test("names and the login wait for save_prefs, and no password is written", async () => {
    const login = { headers: { authorization: basicAuth("new secret", "ann") } };
    await control("mdns_name", "porch");
    expect((await json("/system")).mdns_name).toBe("porch");
    expect(conn().mdns_name).toBe("esp32cam");
    expect((await save({ http_port: 8123, user: "ann", pwd: "new secret" })).status).toBe(200);
    expect(conn()).toEqual({ mdns_name: "porch", http_port: 8123, ap_pass: "board-secret", mine: 1 });
    expect(storedText() + server.output).not.toContain("new secret");
    expect((await server.request("/system")).status).toBe(401);
    expect((await server.request("/control?var=remove_prefs&val=conn", login)).status).toBe(200);
    expect(existsSync(path.join(server.dataDir, "conn.json"))).toBe(false);
  });
});

test("listens on conn.json's port, and elsewhere when that cannot be had", async () => {
  const http_port = await freePort();
  const start = (dataDir = folderWith({ "conn.json": { http_port } })) =>
    startProgram(process.execPath, [
      CLI,
      "serve",
      "--source",
      "sim",
      "--host",
      "127.0.0.1",
      "--no-auth",
      "--data-dir",
      dataDir,
    ]);
  await start().printed(new RegExp(`Listening on \\S+:${http_port}\\s`));
  const second = start();
  await second.printed(/Listening on \S+:8\d\d\d\s/);
  await second.printed(/Not using http_port/);
});

test("an nmcli that hangs holds up neither /system nor a stop", async () => {
  const nmcli = installNmcli({ Home: "home secret" });
  nmcli.hold();
  server = await withFakeTimers(startServer, { args: ["--manage-network"], env: nmcli.env });
  const system = json("/system");
  const child = await until(() => descendantsOf(server.pid).find(({ name }) => /^(node|Main)/.test(name)));
  await server.advance(2000);
  expect(await system).toMatchObject({ ssid: "" });
  expect(await json("/api/network")).toMatchObject({ connection_known: false });
  expect(isAlive(child.pid)).toBe(true);
  expect(await server.stop()).toMatchObject({ code: 0 });
  expect(isAlive(child.pid)).toBe(false);
});

describe("with --manage-network", () => {
  const KEY = String.raw` back\slash: key `;
  const nmcli = installNmcli({ "Home: 2.4": "home secret", Garden: KEY });
  beforeAll(async () => {
    server = await startServer({ args: ["--manage-network"], env: nmcli.env });
  });

  test("/system names the network", async () => {
    expect(await systemOnceKnown()).toMatchObject({ ssid: "Home: 2.4", bssid: "02:00:00:00:00:01", dhcp: 1 });
  });

  test("a bad password is not quoted, and half an address is not tried", async () => {
    const reply = await control("pass", "shorty");
    expect([reply.status, await reply.text()]).toEqual([400, expect.not.stringContaining("shorty")]);
    expect((await control("st_subnet", "255.0.255.0")).status).toBe(400);
    expect(await (await save({ dhcp: 0, st_ip: "192.168.1.9" })).text()).toContain("needs st_subnet");
    expect(nmcli.calls()).not.toContain("checkpoint");
  });

  test("without permission, it points to the polkit rule", async () => {
    nmcli.set({ forbidden: true });
    expect(await (await save({ st_subnet: "255.255.255.0" })).text()).toContain("polkit");
    nmcli.set({ forbidden: false });
  });

  test("an address that nobody confirms never reaches the disk", async () => {
    expect((await save({})).status).toBe(200);
    await reaches("connected");
    expect(nmcli.active()["ipv4.addresses"]).toBe("192.168.1.9/24");
    expect(await systemOnceKnown()).toMatchObject({ dhcp: 0, st_ip: "192.168.1.9" });
    expect(nmcli.state().disk.home["ipv4.method"]).toBe("auto");
    nmcli.expire();
    await rolledBack();
    expect((await json("/api/network")).last.result).toBe("rolled back");
    expect(await systemOnceKnown()).toMatchObject({ dhcp: 1, st_ip: "" });
    expect((await confirm()).status).toBe(400);
    expect(conn()).toEqual({});
  });

  test("a wrong Wi-Fi password cannot be confirmed, and leaves no profile", async () => {
    await save({ ssid: "Garden", password: "not the key" });
    await reaches("failed");
    expect(await (await confirm()).text()).toContain("Secrets were required");
    nmcli.expire();
    await rolledBack();
    expect(Object.keys(nmcli.state().memory)).toEqual(["home"]);
  });

  test("a network can be confirmed after a reboot, and its key is in no argument or file", async () => {
    await save({ ssid: "Garden", password: KEY });
    const from = server.output.length;
    await control("reboot", "");
    await server.printed(/Listening/, from);
    await reaches("connected");
    expect((await confirm()).status).toBe(200);
    const { active, disk } = nmcli.state();
    expect(disk[active]).toMatchObject({ "802-11-wireless.ssid": "Garden", "connection.autoconnect": "yes" });
    expect(nmcli.calls() + storedText() + server.output).not.toContain("slash");
  });

  test("a confirmed hotspot replaces our network and is saved", async () => {
    await save({ ap_pass: "hotspot key" });
    await save({ load_as_ap: 1, ap_ssid: "Cam", ap_channel: 6 });
    await reaches("connected");
    await confirm();
    expect(nmcli.active()).toMatchObject({
      "802-11-wireless.mode": "ap",
      "ipv4.method": "shared",
      psk: "hotspot key",
    });
    expect(Object.values(nmcli.state().disk).map(({ name }) => name)).toEqual([
      "preconfigured",
      "swivelcam-hotspot",
    ]);
    expect(conn()).toEqual({ accesspoint: true, load_as_ap: true, ap_ssid: "Cam", ap_channel: 6 });
    expect((await json("/system")).accesspoint).toBe(true);
  });
});

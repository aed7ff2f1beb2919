import { readFileSync } from "node:fs";
import path from "node:path";
import { openPage } from "../../support/browser";
import { cameraNode, probe, startNodeRed } from "../../support/node-red";
import { brightness } from "../../support/pixels";
import { PACKAGE, ROOT, descendantsOf } from "../../support/process";
import { PASSWORD, startServer } from "../../support/server";
import { until } from "../../support/wait";

const NAMES = ["lamp", "servo", "snapshot", "stream", "record", "settings", "events"];
let server;
let red;
let page;

async function edit(id) {
  await page.evaluate(`RED.editor.edit(RED.nodes.node("${id}"))`);
  await page.locator("#node-input-name").waitFor();
}

async function save(button = "#node-dialog-ok") {
  await page.click(button);
  await page.locator(button).waitFor({ state: "detached" });
}

async function deployFromEditor() {
  const from = red.output.length;
  await page.click("#red-ui-header-button-deploy");
  await red.printed(/Started flows/, from);
  return (await fetch(`${red.url}/flows`)).json();
}

beforeAll(async () => {
  [server, red] = await Promise.all([startServer({ sources: ["sim:still"] }), startNodeRed()]);
  const bare = NAMES.map((id) => ({ id, type: `swivelcam-${id}`, camera: "camera", wires: [["out"]] }));
  await red.deploy([cameraNode(server), probe("out"), ...bare]);
  page = await openPage(red.url);
  await page.locator(".red-ui-flow-node-group#lamp").waitFor();
});

afterEach(() => expect(page.errors).toEqual([]));

test.each(NAMES)("%s has an icon, help, and a type that the flow library can find", async (name) => {
  const type = `swivelcam-${name}`;
  const icon = await page.locator(`#${name} .red-ui-flow-node-icon`).getAttribute("href");
  expect(await (await fetch(`${red.url}/${icon}`)).text()).toBe(
    readFileSync(path.join(ROOT, `icons/${type}.svg`), "utf8"),
  );
  expect(await page.evaluate(`RED.nodes.getNodeHelp("${type}")`)).toMatch(
    name === "events" ? /Outputs[^]*Details/ : /Inputs[^]*Outputs[^]*Details/,
  );
  const html = readFileSync(path.join(PACKAGE, "dist/nodes/swivelcam.html"), "utf8");
  expect(html).toContain(`RED.nodes.registerType("${type}", {`);
});

test("a node with only its camera is valid, and its dialog saves the defaults it ran with", async () => {
  for (const id of NAMES) {
    expect(await page.evaluate(`RED.nodes.node("${id}").valid`)).toBe(true);
    await edit(id);
    await save();
  }
  const flow = Object.fromEntries((await deployFromEditor()).map((node) => [node.id, node]));
  expect(flow).toMatchObject({
    lamp: { level: "payload", levelType: "msg" },
    servo: { axis: "pan", position: "payload", positionType: "msg" },
    snapshot: { flash: "flash", flashType: "msg" },
    stream: { action: "payload", actionType: "msg", autostart: false, maxRate: "" },
  });
});

test("a value chosen in a dialog reaches the camera", async () => {
  await edit("lamp");
  await page.click("#dialog-form .red-ui-typedInput-type-select");
  await page.locator('.red-ui-typedInput-options:visible a[value="choice"]').click();
  await save();
  await deployFromEditor();
  await red.ask("lamp", { payload: 3 });
  expect((await server.state()).lamp).toBe(100);
});

test("a login pasted in the address becomes credentials, and stays out of the flow", async () => {
  await edit("lamp");
  await page.click("#node-input-btn-camera-edit");
  await page.fill("#node-config-input-password", "outdated");
  await page.fill("#node-config-input-url", ` ${server.url.replace("//", `//admin:${PASSWORD}@`)}/ `);
  await save("#node-config-dialog-ok");
  await save();
  const flow = await deployFromEditor();
  expect(flow.find(({ id }) => id === "camera").url).toBe(`${server.url}/`);
  expect(JSON.stringify(flow)).not.toContain("horse");
  await server.patch({ lamp: 0 });
  await red.send("lamp");
  await until(async () => (await server.state()).lamp === 100);
});

test("the Test button reports what it finds, or why not", async () => {
  await edit("lamp");
  await page.click("#node-input-btn-camera-edit");
  await page.click("#swivelcam-test");
  await page.getByText("Found Swivelcam (Simulated camera)").waitFor();
  await page.fill("#node-config-input-password", "wrong");
  await page.click("#swivelcam-test");
  await page.locator("#swivelcam-outcome.swivelcam-failure", { hasText: "refused the login" }).waitFor();
  await page.fill("#node-config-input-url", server.url.replace("//", `//admin:${PASSWORD}@`));
  await page.click("#swivelcam-test");
  await page.getByText("Found Swivelcam (Simulated camera)").waitFor();
  await save("#node-config-dialog-cancel");
  await save("#node-dialog-cancel");
});

test.each(["snapshot", "stream"])("the %s dialog shows the picture, live", async (id) => {
  const shownBrightness = async () => {
    const source = await page.locator(".swivelcam-screen img[src]").getAttribute("src");
    return brightness(Buffer.from(source.split(",")[1], "base64"));
  };
  await server.patch({ lamp: 0 });
  await edit(id);
  const dark = await shownBrightness();
  await server.patch({ lamp: 100 });
  await until(async () => (await shownBrightness()) > dark + 10);
  await save("#node-dialog-cancel");
});

test("the servo dialog jogs the camera by button and by key, and lets go of it when closed", async () => {
  await edit("servo");
  await page.getByRole("button", { name: "Pan right" }).click();
  await page.keyboard.press("ArrowUp");
  await page.locator(".swivelcam-pad output", { hasText: /pan 95°\s+tilt 95°/ }).waitFor();
  expect(await server.state()).toMatchObject({ pan: 95, tilt: 95 });
  await save("#node-dialog-cancel");
  await until(() => descendantsOf(server.pid).length === 0, "the capture to stop");
});

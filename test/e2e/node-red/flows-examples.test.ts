import { existsSync, readFileSync, readdirSync } from "node:fs";
import path from "node:path";
import { cameraNode, exampleFlow, startNodeRed } from "../../support/node-red";
import { brightness, decode, shift } from "../../support/pixels";
import { PACKAGE } from "../../support/process";
import { startServer } from "../../support/server";
import { until } from "../../support/wait";

let server;
let red;

/** Deploys an example with only its camera changed, and gives a way to click its buttons. */
async function deploy(name) {
  const flow = exampleFlow(name);
  await red.deployFlow(
    flow.map((node) => (node.type === "swivelcam-camera" ? cameraNode(server, node.id) : node)),
  );
  return (button) => red.inject(flow.find((node) => node.name === button).id);
}

function saved(name, count) {
  const folder = path.join(red.userDir, name);
  return until(() => {
    const files = existsSync(folder) ? readdirSync(folder).sort() : [];
    const pictures = files.map((file) => readFileSync(path.join(folder, file)));
    return pictures.length === count && pictures.every((jpeg) => jpeg.at(-1) === 0xd9) && pictures;
  }, `${count} pictures in ${name}`);
}

const reaches = (wanted) =>
  until(async () => {
    const state = await server.state();
    return Object.entries(wanted).every(([key, value]) => state[key] === value);
  }, JSON.stringify(wanted));

beforeAll(async () => {
  [server, red] = await Promise.all([startServer({ sources: ["sim:still"] }), startNodeRed()]);
  await server.patch({ framesize: "QQVGA" });
});

test("every node appears in an example", () => {
  const names = readdirSync(path.join(PACKAGE, "examples")).filter((file) => file.endsWith(".json"));
  const used = names.flatMap((file) => exampleFlow(path.parse(file).name)).map(({ type }) => type);
  const html = readFileSync(path.join(PACKAGE, "dist/nodes/swivelcam.html"), "utf8");
  const types = [...html.matchAll(/data-template-name="(.+?)"/g)].map(([, type]) => type);
  expect(new Set(used.filter((type) => type.startsWith("swivelcam-")))).toEqual(new Set(types));
});

test("the doorbell saves a flash picture, and lights the porch", async () => {
  const dark = await server.capture();
  await (
    await deploy("Doorbell photo")
  )("Ring");
  const [picture] = await saved("doorbell", 1);
  expect(brightness(picture)).toBeGreaterThan(brightness(dark) + 10);
  await reaches({ lamp: 60 });
});

test("the patrol saves the view from each preset, and goes home", async () => {
  const click = await deploy("Patrol of presets");
  const ahead = await server.capture();
  await click("Make the presets");
  await reaches({ preset: "Home" });
  await click("Patrol");
  const pictures = await saved("patrol", 2);
  await reaches({ preset: "Home", moving: false });
  expect(pictures.map((picture) => Math.sign(shift(ahead, picture)))).toEqual([1, -1]);
});

test("the time-lapse saves a file for each tick", async () => {
  const click = await deploy("Time-lapse");
  for (const count of [1, 2]) {
    await click("Every minute");
    expect(decode((await saved("time-lapse", count)).at(-1))).toHaveLength(160 * 120 * 3);
  }
});

test("/camera.jpg gives a picture, with flash if asked, or says why not", async () => {
  await deploy("Picture over HTTP");
  const [plain, lit] = [await fetch(`${red.url}/camera.jpg`), await fetch(`${red.url}/camera.jpg?flash=on`)];
  expect(Object.fromEntries(plain.headers)).toMatchObject({
    "content-type": "image/jpeg",
    "cache-control": "no-store",
  });
  const light = async (response) => brightness(Buffer.from(await response.arrayBuffer()));
  expect(await light(lit)).toBeGreaterThan((await light(plain)) + 10);
  const refused = await fetch(`${red.url}/camera.jpg?flash=maybe`);
  expect([refused.status, await refused.text()]).toEqual([400, expect.stringContaining("on, off or auto")]);
});

test("the night light follows the clock, and returns after a power cut", async () => {
  const click = await deploy("Night light");
  await click("Dusk");
  await reaches({ lamp: 20, brightness: 1 });
  await server.stop("SIGKILL");
  server = await server.startAgain();
  await reaches({ lamp: 20, brightness: 1 });
  await click("Dawn");
  await reaches({ lamp: 0, brightness: 0 });
});

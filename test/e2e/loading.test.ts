import { readFileSync } from "node:fs";
import path from "node:path";
import { serverPartsLoadedBy } from "../support/loaded";
import { HOSTS } from "../support/process";

test.each(["nodes/swivelcam.js", "homebridge/index.js", "core/index.js"])(
  "%s loads nothing of the server's",
  async (entry) => {
    expect(await serverPartsLoadedBy(entry)).toEqual([]);
  },
);

test("the server loads its framework, and leaves the rest until it is needed", async () => {
  const parts = await serverPartsLoadedBy("camera-server/app/server.js");
  expect(parts.sort()).toEqual(["@fastify", "camera-server", "fastify", "jsonc-parser"]);
});

(process.env.TEST_HOSTS ? test : test.skip)("the current hosts are what the tests run on", () => {
  const versionOf = (name) =>
    JSON.parse(readFileSync(path.join(HOSTS, "node_modules", name, "package.json"), "utf8")).version;
  const versions = [process.versions.node, versionOf("node-red"), versionOf("homebridge")];
  expect(versions.map((version) => parseInt(version))).toEqual([24, 5, 2]);
});

import { serverPartsLoadedBy } from "../support/loaded";

test.each(["nodes/swivelcam.js", "homebridge/index.js", "core/index.js"])(
  "%s loads nothing of the server's",
  async (entry) => {
    expect(await serverPartsLoadedBy(entry)).toEqual([]);
  },
);

test("the server loads its framework, and leaves the rest until it is needed", async () => {
  const parts = await serverPartsLoadedBy("camera-server/server.js");
  expect(parts.sort()).toEqual(["@fastify", "camera-server", "fastify", "jsonc-parser"]);
});

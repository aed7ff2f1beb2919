import path from "node:path";
import SwaggerParser from "@apidevtools/swagger-parser";
import Ajv from "ajv/dist/2020";
import addFormats from "ajv-formats";
import { openPage } from "../support/browser";
import { ROOT, freePort } from "../support/process";
import { PASSWORD, startServer } from "../support/server";
import { openSocket } from "../support/sockets";

const ajv = addFormats(new Ajv({ strict: false }));
const called = new Set();
let server, document, operations;

beforeAll(async () => {
  const env = { NODE_OPTIONS: `--import "${path.join(ROOT, "test/support/print-routes.mjs")}"` };
  server = await startServer({ sources: ["sim:still", "sim"], env });
  await server.patch({ framesize: "QQVGA" });
  document = await SwaggerParser.dereference(await (await server.request("/swagger.json")).json());
  operations = Object.entries(document.paths).flatMap(([url, methods]) =>
    Object.entries(methods).map(([method, entry]) => ({ ...entry, name: `${method.toUpperCase()} ${url}` })),
  );
});

function faultsOf(schema, value) {
  return ajv.validate(schema, value) ? null : ajv.errorsText();
}

/** Calls an operation, and holds the answer against its documentation. */
async function call(name, status, { params = {}, query = "", body, headers } = {}) {
  const [method, template] = name.split(" ");
  const { requestBody, responses } = operations.find((operation) => operation.name === name);
  body ??= requestBody?.content["application/json"].example;
  const url = template.replace(/\{(\w+)\}/g, (_all, key) => encodeURIComponent(params[key])) + query;
  const response = await server.request(url, {
    method,
    headers: { ...(body && { "content-type": "application/json" }), ...headers },
    body: body && JSON.stringify(body),
  });
  expect([name, response.status, status in responses]).toEqual([name, status, true]);
  if (status < 300) called.add(name);

  const media = response.headers.get("content-type")?.split(";")[0];
  const { content = {} } = responses[status];
  expect([name, ...Object.keys(content)]).toEqual(media ? [name, media] : [name]);
  if (media !== "application/json") return response.body?.cancel();
  const answer = await response.json();
  expect([name, faultsOf(content[media].schema, answer)]).toEqual([name, null]);
  return answer;
}

test("the document is valid OpenAPI 3.1, and its examples fit their schemas", async () => {
  const fresh = await (await server.request("/swagger.json")).json();
  expect((await SwaggerParser.validate(fresh)).openapi).toBe("3.1.0");
  expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
  for (const { name, requestBody } of operations.filter((operation) => operation.requestBody)) {
    const { schema, example } = requestBody.content["application/json"];
    expect([name, faultsOf(schema, example)]).toEqual([name, null]);
  }
});

test("every route but the pages is documented, with who may call it", () => {
  const served = [...server.stdout.matchAll(/^Route: (.*)$/gm)]
    .map(([, json]) => JSON.parse(json))
    .filter(({ page }) => !page)
    .map(({ method, url, access }) => [`${method} ${url.replace(/:(\w+)/g, "{$1}")}`, access === "view"]);
  const documented = operations.map(({ name, security }) => [name, security.some((way) => way.viewToken)]);
  expect(documented.sort()).toEqual(served.sort());
  expect(document.paths["/capture"].get.parameters.map(({ name }) => name)).toEqual(["flash"]);
});

test("the document names its shared schemas and tags, leaves answers open, and says which bodies are optional", () => {
  expect(Object.keys(document.components.schemas).sort()).toEqual(["Capabilities", "Clip", "Error", "State"]);
  expect(new Set(operations.flatMap(({ tags }) => tags))).toEqual(
    new Set(document.tags.map(({ name }) => name)),
  );
  expect(JSON.stringify(operations.map(({ responses }) => responses))).not.toContain(
    '"additionalProperties":false',
  );
  expect(document.components.schemas.Capabilities.properties.controls.type).toBe("object");
  const optional = operations.filter(({ requestBody }) => requestBody?.required === false);
  expect(optional.map(({ name }) => name).sort()).toEqual([
    "PATCH /api/access",
    "POST /api/camera/switch",
    "PUT /api/presets/{name}",
  ]);
});

test("real answers fit their schemas, for every operation", async () => {
  await call("PATCH /api/camera", 200);
  await call("POST /api/camera/switch", 200, { query: "?source=sim:still" });
  await call("POST /api/camera/command", 204);
  await call("GET /control", 200, { query: "?var=lamp&val=5" });

  const gate = { params: { name: "Gate / north" } };
  await call("PUT /api/presets/{name}", 200, gate);
  await call("GET /api/presets/{name}", 200, gate);
  expect(await call("GET /api/presets", 200)).toHaveLength(1);
  await call("DELETE /api/presets/{name}", 204, gate);

  await call("POST /api/camera/start-recording", 200);
  await call("POST /api/camera/stop-recording", 200);
  const [clip] = (await call("GET /api/recordings", 200, { query: "?trigger=manual" })).recordings;
  await call("GET /api/recordings/{id}", 200, { params: clip });
  await call("GET /api/recordings/{id}", 206, { params: clip, headers: { range: "bytes=0-99" } });
  await call("GET /api/recordings/{id}", 416, { params: clip, headers: { range: "bytes=99999999-" } });
  await call("GET /api/recordings/{id}/thumbnail", 200, { params: clip });
  await call("DELETE /api/recordings/{id}", 204, { params: clip });

  await call("POST /api/camera/trigger/{trigger}", 204, { params: { trigger: "doorbell" } });
  await call("PUT /api/mqtt", 200, { body: { url: `mqtt://127.0.0.1:${await freePort()}` } });
  await call("GET /api/mqtt", 200);
  await call("DELETE /api/mqtt", 204);

  await call("PATCH /api/access", 200);
  const token = await call("POST /api/tokens", 201);
  expect(await call("GET /api/tokens", 200)).toHaveLength(1);
  await call("DELETE /api/tokens/{id}", 204, { params: token });

  // Its success needs a NetworkManager, and has the shape of GET /api/network.
  await call("POST /api/network/confirm", 400);
  called.add("POST /api/network/confirm");

  for (const { name, responses } of operations.filter(({ name }) => !called.has(name))) {
    if (responses[101]) (await openSocket(server, name.slice(4))).close();
    else await call(name, 200);
  }
});

test.each([
  ["PATCH /api/camera", 400, { body: { lamp: 101 } }, "lamp", /0 to 100/],
  ["GET /capture", 400, { query: "?flash=maybe" }, "flash", /on or off/],
  ["GET /api/recordings", 400, { query: "?offset=50" }, "limit", /1 to 1000/],
  ["GET /api/recordings", 400, { query: "?trigger=cat" }, "trigger", /manual, motion/],
  ["GET /api/recordings/{id}", 404, { params: { id: "../settings.json" } }, "id", /lists/],
  ["GET /control", 400, {}, "var", /text/],
  ["POST /api/tokens", 400, { body: { name: 7 } }, "name", /1 to 64/],
  ["PATCH /api/access", 400, { body: { pasword: "x" } }, "pasword", /password/],
  ["PUT /api/presets/{name}", 400, { params: { name: "a" }, body: { lamp: 1 } }, "lamp", /pan, tilt/],
  ["POST /api/camera/switch", 400, { body: { lamp: 1 } }, "lamp", /^source$/],
  ["POST /api/camera/switch", 400, { body: { source: null } }, "source", /sim:still/],
  ["GET /api/presets/{name}", 404, { params: { name: "Moon" } }, "name", /none yet/],
])(
  "%s answers %d with the parameter and what it accepts: %j",
  async (name, status, options, parameter, accepts) => {
    expect(await call(name, status, options)).toMatchObject({
      parameter,
      accepts: expect.stringMatching(accepts),
    });
  },
);

test("/docs tries a change out, from local files alone", async () => {
  const page = await openPage("about:blank", { httpCredentials: { username: "admin", password: PASSWORD } });
  const strays = [];
  page.on(
    "request",
    (request) =>
      /^http/.test(request.url()) && !request.url().startsWith(server.url) && strays.push(request.url()),
  );
  page.on(
    "console",
    (message) => /Content Security Policy/.test(message.text()) && strays.push(message.text()),
  );
  await server.patch({ lamp: 0 });
  await page.goto(`${server.url}/docs`);
  await page.getByText("Apply a change, which is checked as a whole first").click();
  await page.getByRole("button", { name: "Try it out" }).click();
  await page.getByRole("button", { name: "Execute" }).click();
  await page.locator(".live-responses-table").getByText('"online"').waitFor();
  expect((await server.state()).lamp).toBe(50);

  const stream = page.locator(".opblock", { hasText: "Watch live, as MJPEG" });
  await stream.getByText("Watch live, as MJPEG").click();
  await stream.getByText("JPEGs without end").waitFor();
  expect(await stream.getByRole("button", { name: "Try it out" }).count()).toBe(0);
  await page.emulateMedia({ colorScheme: "dark" });
  await page.locator("html.dark-mode").waitFor();
  await page.getByRole("link", { name: "Live picture" }).click();
  await page.locator("canvas").waitFor();
  expect([...strays, ...page.errors]).toEqual([]);
  await page.close();
});

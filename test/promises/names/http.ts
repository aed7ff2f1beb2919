import { once } from "node:events";
import { WebSocket } from "ws";
import { until } from "../../support/wait";
import { call } from "../releases";

/** The path of every key in a JSON value, such as `event.clip.id`. */
export function keyPaths(value, prefix = "") {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return [];
  return Object.entries(value).flatMap(([key, inner]) => [
    prefix + key,
    ...keyPaths(inner, `${prefix}${key}.`),
  ]);
}

/** The fields of a JSON schema, and the fixed values that each may have. */
export function schemaFields(schema, document, at = "") {
  if (!schema) return [];
  const within = (inner, name = at) => schemaFields(inner, document, name);
  if (schema.$ref)
    return within(
      schema.$ref
        .split("/")
        .slice(1)
        .reduce((part, key) => part[key], document),
    );
  const values = schema.enum ?? ("const" in schema ? [schema.const] : []);
  // Commands share field names, so each one's fields are listed under its own name.
  const variant = schema.properties?.command?.const;
  const parent = variant ? `${at}(${variant})` : at;
  return [
    ...values.map((value) => `${at} = ${value}`),
    ...[schema.oneOf, schema.anyOf, schema.allOf].flatMap((list = []) => list.flatMap((one) => within(one))),
    ...within(schema.items, `${at}[]`),
    ...Object.entries(schema.properties ?? {}).flatMap(([key, inner]) => {
      const name = parent ? `${parent}.${key}` : key;
      return [name, ...within(inner, name)];
    }),
  ];
}

export async function routeNames(server) {
  const document = await call(server, "GET", "/swagger.json");
  const fields = (content) => schemaFields(content?.["application/json"]?.schema, document);
  // Many routes answer with these, so they are listed once.
  const isShared = (content) => content?.["application/json"]?.schema?.$ref?.endsWith("/State");
  const operationNames = ({ parameters = [], requestBody, responses }) => [
    ...parameters.flatMap(({ in: place, name, schema }) =>
      [name, ...schemaFields(schema, document, name)].map((field) => `${place} ${field}`),
    ),
    ...fields(requestBody?.content).map((field) => `body ${field}`),
    ...Object.entries(responses)
      .filter(([status]) => Number(status) < 400)
      .flatMap(([status, { content }]) => [
        `answers ${status}`,
        ...Object.keys(content ?? {}).map((type) => `answers ${type}`),
        ...(isShared(content) ? ["the state"] : fields(content)).map((field) => `answers ${field}`),
      ]),
  ];
  return [
    ...Object.entries(document.paths).flatMap(([route, operations]) =>
      Object.entries(operations).flatMap(([method, operation]) =>
        ["", ...operationNames(operation)].map((name) => `${method.toUpperCase()} ${route} ${name}`.trim()),
      ),
    ),
    ...schemaFields(document.components.schemas.Error, document).map((field) => `error body ${field}`),
  ];
}

/** Those of `candidates` that are served as a page. */
export async function pageNames(server, candidates) {
  const pages = [];
  for (const page of candidates) {
    const response = await server.request(page);
    if (response.ok && response.headers.get("content-type").startsWith("text/html")) pages.push(page);
    await response.body?.cancel();
  }
  return pages;
}

/** What the camera that is shown now has in its state and its capabilities. */
export async function stateNames(server) {
  const state = await call(server, "GET", "/api/camera/status");
  const capabilities = await call(server, "GET", "/api/camera/capabilities");
  return [
    ...Object.entries(state).map(([key, value]) => (value === null ? key : `${key}: ${typeof value}`)),
    ...keyPaths(capabilities, "capabilities."),
    ...capabilities.commands.map((command) => `command ${command}`),
  ];
}

export async function firmwareKeys(server) {
  const names = [];
  for (const route of ["/status", "/info", "/system"]) {
    const answer = await call(server, "GET", route);
    names.push(...Object.entries(answer).map(([key, value]) => `${route} ${key}: ${typeof value}`));
  }
  return names;
}

/** Those of `candidates` that `/control` knows. It ends with `reboot`, after which the server restarts. */
export async function controlVariables(server, candidates) {
  const status = await call(server, "GET", "/status");
  async function isKnown(name) {
    const response = await server.request(
      `/control?var=${name}&val=${name in status ? Number(status[name]) : ""}`,
    );
    const text = await response.text();
    // A variable of /status must take its own value. Another may refuse the empty value, but not its name.
    return (
      response.ok || (!(name in status) && response.status === 400 && JSON.parse(text).parameter !== "var")
    );
  }
  expect(await isKnown("no_such_variable")).toBe(false);
  const known = [];
  for (const name of candidates.toSorted((a, b) => (a === "reboot") - (b === "reboot")))
    if (await isKnown(name)) known.push(name);
  return known;
}

/** Keeps the messages of one of the server's sockets. */
export async function listen(server, route) {
  const socket = new WebSocket(server.url + route, { headers: server.headers });
  const messages = [];
  socket.on("message", (data, isBinary) => messages.push(isBinary ? data : JSON.parse(data)));
  await once(socket, "open");
  return Object.assign(socket, { messages });
}

/** Sends each type of request on `/api/ws`, and names the type of each answer. */
export async function driveSocket(socket) {
  const trigger = (name) => ({ type: "command", command: { command: "trigger", trigger: name } });
  const requests = [
    { type: "watch_motion" },
    { type: "watch_motion", watch: false },
    { type: "set", change: { lamp: 101 } },
    { type: "set", change: { lamp: 5 } },
    trigger("motion"),
    trigger("doorbell"),
  ];
  const names = [];
  for (const [id, request] of requests.entries()) {
    socket.send(JSON.stringify({ ...request, id }));
    const { type } = await until(() => socket.messages.find((message) => message.id === id));
    names.push(`${JSON.stringify(request)} gets ${type}`);
  }
  return names;
}

export function messageNames(messages) {
  return messages.flatMap((message) => {
    const { type, event } = message;
    if (!event) return Object.keys(message).map((key) => `${type}: ${key}`);
    return keyPaths(event).map((key) => `${[type, event.type, event.phase].join(" ").trim()}: ${key}`);
  });
}

import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { HOSTS, PACKAGE, freePort, startProgram, temporaryFolder } from "./process";
import { until } from "./wait";

const TAB = "test-tab";
const SETTINGS = {
  uiHost: "127.0.0.1",
  flowFile: "flows.json",
  credentialSecret: "test",
  telemetry: { enabled: false, updateNotification: false },
  externalModules: { autoInstall: false, palette: { allowInstall: false }, modules: { allowInstall: false } },
  editorTheme: { tours: false, palette: { catalogues: [] } },
};

// The body of a function node. It prints each message, so none is lost around a deploy.
const PROBE = `
  const { req, res, ...rest } = msg;
  const json = JSON.stringify({ probe: node.id, msg: rest }, function (key, value) {
    return Buffer.isBuffer(this[key]) ? { base64Buffer: this[key].toString("base64") } : value;
  });
  console.log("PROBE " + json);`;

/** A node that keeps what it is sent, for `received` and `next`. */
export function probe(id) {
  return { id, type: "function", func: PROBE, outputs: 0, wires: [] };
}

/** The config node for a server from `startServer`. */
export function cameraNode(server, id = "camera") {
  return { id, type: "swivelcam-camera", url: server.url, credentials: server.login };
}

export function exampleFlow(name, packageFolder = PACKAGE) {
  return JSON.parse(readFileSync(path.join(packageFolder, "examples", `${name}.json`), "utf8"));
}

/** Lays nodes out on a tab, with a way in for `send` and the probes "status" and "catch". */
function testFlow(nodes) {
  const isConfig = ({ type }) => type === "swivelcam-camera";
  const ids = nodes.filter((node) => !isConfig(node)).map(({ id }) => id);
  const route = `return ${JSON.stringify(ids)}.map((id) => (id === msg.payload.id ? { ...msg.payload.msg } : null));`;
  const onTab = [
    ...nodes.filter((node) => !isConfig(node)),
    {
      id: "test-in",
      type: "http in",
      url: "/test/send",
      method: "post",
      wires: [["test-route", "test-out"]],
    },
    { id: "test-route", type: "function", func: route, outputs: ids.length, wires: ids.map((id) => [id]) },
    { id: "test-out", type: "http response" },
    { id: "test-status", type: "status", wires: [["status"]] },
    { id: "test-catch", type: "catch", wires: [["catch"]] },
    probe("status"),
    probe("catch"),
  ];
  return [
    { id: TAB, type: "tab", label: "Test" },
    ...nodes.filter(isConfig),
    // Status and Catch nodes come first, to hear what the others say as they start.
    ...onTab.map((node, row) => ({ z: TAB, x: 200, y: 40 + row * 60, wires: [], ...node })).reverse(),
  ];
}

/**
 * Runs a real Node-RED on loopback, with the package in `packageFolder` linked into a new user folder.
 * Give a `userDir` instead where the package is installed already.
 */
export async function startNodeRed(options = {}) {
  const { packageFolder = PACKAGE, userDir = userDirWith(packageFolder), settings = {}, env } = options;
  const redJs = path.join(HOSTS, "node_modules/node-red/red.js");
  const settingsFile = path.join(temporaryFolder(), "settings.js");
  writeFileSync(settingsFile, `module.exports = ${JSON.stringify({ ...SETTINGS, ...settings })};`);
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const program = startProgram(
    options.node ?? process.execPath,
    [redJs, "--userDir", userDir, "--settings", settingsFile, "--port", String(port), "--no-telemetry"],
    { env, cwd: userDir },
  );
  await program.printed(/Server now running/);
  await program.printed(/Started flows|Waiting for missing types/);

  let records = [];
  let readUpTo = 0;
  function received(id) {
    const end = program.stdout.lastIndexOf("\n") + 1;
    for (const [, json] of program.stdout.slice(readUpTo, end).matchAll(/^PROBE (.*)$/gm)) {
      records.push(JSON.parse(json, (_key, value) => revive(value)));
    }
    readUpTo = end;
    return records.filter((record) => record.probe === id).map(({ msg }) => msg);
  }

  async function post(route, body, headers) {
    const response = await fetch(url + route, {
      method: "POST",
      // A kept connection may be closed by Node-RED just as it is used again.
      headers: { "content-type": "application/json", connection: "close", ...headers },
      body: JSON.stringify(body),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`POST ${route} gave ${response.status}: ${text}`);
  }

  /** Deploys a whole flow file as it is, and forgets what probes got before. */
  async function deployFlow(flow, type = "full") {
    const from = program.output.length;
    const stdoutFrom = program.stdout.length;
    await post("/flows", flow, { "node-red-deployment-type": type });
    const [outcome] = await program.printed(/Started (flows|modified)|Waiting for missing types/, from);
    if (outcome.startsWith("Waiting")) throw new Error(`Node types are missing:\n${program.output}`);
    records = [];
    readUpTo = program.stdout.indexOf("Starting ", stdoutFrom);
  }

  const statuses = (id) =>
    received("status")
      .map(({ status }) => status)
      .filter(({ source }) => source.id === id);
  const send = (id, msg = {}) => post("/test/send", { id, msg });
  let requests = 0;

  return Object.assign(program, {
    url,
    userDir,
    deployFlow,
    /** Deploys nodes that need no tab or position, ready for `send`, `ask` and the probes. */
    deploy: (nodes, type) => deployFlow(testFlow(nodes), type),
    /** Clicks an inject node's button. */
    inject: (id) => post(`/inject/${id}`, {}),
    send,
    received,
    statuses,
    /** Resolves with a probe's messages once there are `count`. */
    next: (id, count = 1) =>
      until(() => received(id).length >= count && received(id), `${count} messages at ${id}`),
    /** Sends a message, and resolves with what became of it: at the probe "out", or with `error` at a Catch node. */
    async ask(id, msg = {}) {
      const request = ++requests;
      await send(id, { ...msg, request });
      const answer = () => [...received("out"), ...received("catch")].find((got) => got.request === request);
      return until(answer, `an answer from ${id}`);
    },
    /** Resolves with a node's status once its latest has this text. */
    shows: (id, text) =>
      until(() => statuses(id).at(-1)?.text === text && statuses(id).at(-1), `${id} to show "${text}"`),
  });
}

function revive(value) {
  return typeof value?.base64Buffer === "string" ? Buffer.from(value.base64Buffer, "base64") : value;
}

function userDirWith(packageFolder) {
  const userDir = temporaryFolder();
  mkdirSync(path.join(userDir, "node_modules"));
  symlinkSync(packageFolder, path.join(userDir, "node_modules/homebridge-swivelcam"));
  return userDir;
}

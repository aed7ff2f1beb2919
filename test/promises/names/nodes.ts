import { runInNewContext } from "node:vm";

/** The node types, properties and credentials that a running Node-RED hands to its editor. */
export async function nodeNames(nodeRed) {
  const get = (route, accept) => fetch(nodeRed.url + route, { headers: { accept } });
  const sets = await (await get("/nodes", "application/json")).json();
  const names = [];
  function registerType(type, { defaults = {}, credentials = {}, inputs = 0, outputs = 0 }) {
    names.push(
      type,
      ...Object.keys(defaults).map((property) => `${type} property ${property}`),
      ...Object.entries(credentials).map(([key, field]) => `${type} credential ${key}: ${field.type}`),
      ...(inputs > 0 ? [`${type} has an input`] : []),
      ...(outputs > 0 ? [`${type} has an output`] : []),
    );
  }
  // Stands for all the rest of the editor, which registering a type only touches.
  const anything = new Proxy(() => undefined, { get: () => anything, apply: () => anything });
  const withFallback = (known) => new Proxy(known, { get: (_known, key) => known[key] ?? anything });
  const RED = withFallback({ nodes: withFallback({ registerType }) });
  for (const { id } of sets.filter(({ module }) => module === "homebridge-swivelcam")) {
    const html = await (await get(`/nodes/${id}`, "text/html")).text();
    for (const [, script] of html.matchAll(/<script type="text\/javascript">(.*?)<\/script>/gs))
      runInNewContext(script, { RED, $: anything, window: anything, document: anything });
  }
  return names;
}

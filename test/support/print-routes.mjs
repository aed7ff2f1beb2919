import { subscribe } from "node:diagnostics_channel";

let server;

// Preloaded into a server, it prints every route as it is registered.
subscribe("fastify.initialization", ({ fastify }) => {
  // A later instance only generates the OpenAPI document.
  if (server) return;
  server = fastify;
  server.addHook("onRoute", ({ method, url, websocket, config, schema }) => {
    const { access, page } = config ?? {};
    const example = (schema?.body ?? schema?.documentedBody?.())?.meta().examples[0];
    const facts = { url, websocket, access, page, example };
    for (const one of [method].flat()) console.log(`Route: ${JSON.stringify({ method: one, ...facts })}`);
  });
});

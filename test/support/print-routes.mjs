import { subscribe } from "node:diagnostics_channel";

// Preloaded into a server, it prints every route as it is registered.
subscribe("fastify.initialization", ({ fastify }) => {
  fastify.addHook("onRoute", ({ method, url, websocket, config }) => {
    const { access, page, declaration } = config ?? {};
    const facts = { url, websocket, access, page, example: declaration?.body?.example };
    for (const one of [method].flat()) console.log(`Route: ${JSON.stringify({ method: one, ...facts })}`);
  });
});

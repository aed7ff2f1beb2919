import { subscribe } from "node:diagnostics_channel";

// Preloaded into a server, it prints every route as it is registered.
subscribe("fastify.initialization", ({ fastify }) => {
  fastify.addHook("onRoute", ({ method, url, websocket, config }) => {
    for (const one of [method].flat())
      console.log(
        `Route: ${JSON.stringify({ method: one, url, websocket, access: config?.access, page: config?.page })}`,
      );
  });
});

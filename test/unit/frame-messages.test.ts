import { randomBytes } from "node:crypto";
import { on, once } from "node:events";
import { WebSocket, WebSocketServer } from "ws";
import { frameMessageWriter } from "../../camera-server/http/streaming/frame-messages";

test("frames of each form of length arrive whole, between the socket's own messages", async () => {
  const server = new WebSocketServer({ host: "127.0.0.1", port: 0 });
  await once(server, "listening");
  const client = new WebSocket(`ws://127.0.0.1:${server.address().port}`);
  const messages = on(client, "message");
  const next = async () => (await messages.next()).value;
  const [webSocket, request] = await once(server, "connection");
  const write = frameMessageWriter(webSocket, request.socket);
  try {
    for (const length of [125, 126, 65_535, 65_536, 8_000_000]) {
      const data = randomBytes(length);
      write({ data });
      webSocket.send("between");
      const [received, isBinary] = await next();
      expect([received.equals(data), isBinary]).toEqual([true, true]);
      expect(String((await next())[0])).toBe("between");
    }
  } finally {
    client.terminate();
    server.close();
  }
});

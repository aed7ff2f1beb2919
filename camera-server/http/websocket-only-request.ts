import { IncomingMessage } from "node:http";

/**
 * A request that counts as an upgrade only if it asks for a WebSocket. Java's HTTP client and `curl --http2`
 * offer HTTP/2 with every request, and Node would hand those to the WebSocket server, which refuses them.
 */
export class WebSocketOnlyRequest extends IncomingMessage {
  // Not a field: the base constructor sets `upgrade` before fields exist.
  declare private offersUpgrade: boolean;

  get upgrade(): boolean {
    return this.offersUpgrade && this.headers.upgrade?.toLowerCase() === "websocket";
  }

  set upgrade(offered: boolean) {
    this.offersUpgrade = offered;
  }
}

import { parseAddress } from "../../core/client/address";
import { CameraClient } from "../../core/client/camera-client";
import type { CameraClientOptions } from "../../core/client/camera-client";
import { closeWhenFree } from "../shared/hold-open";
import type { Connection } from "./connection-settings";

export interface Lease {
  client: CameraClient;
  release(): Promise<void>;
}

const keyOf = ({ url, options }: Connection): string => JSON.stringify([parseAddress(url), options]);

/**
 * One client for each camera, also when several config nodes describe it, as imported flows leave them.
 * A small board has room for only one stream.
 */
export class ClientPool {
  readonly #entries = new Map<string, { client: CameraClient; leases: number }>();

  find(connection: Connection): CameraClient | undefined {
    return this.#entries.get(keyOf(connection))?.client;
  }

  /** `extras` count only for the lease that opens the client. */
  lease(connection: Connection, extras: CameraClientOptions): Lease {
    const key = keyOf(connection);
    const entry = this.#entries.get(key) ?? {
      client: CameraClient.open(connection.url, { ...connection.options, ...extras }),
      leases: 0,
    };
    this.#entries.set(key, entry);
    entry.leases++;
    return {
      client: entry.client,
      release: async () => {
        if (--entry.leases > 0) return;
        this.#entries.delete(key);
        await closeWhenFree(entry.client);
      },
    };
  }
}

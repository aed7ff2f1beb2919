import { parseAddress } from "../../core/client/address";
import { CameraClient } from "../../core/client/camera-client";
import type { CameraClientOptions } from "../../core/client/camera-client";

export interface Lease {
  client: CameraClient;
  release(): Promise<void>;
}

/**
 * One client for each camera, also when several config nodes describe it, as imported flows leave them.
 * A small board has room for only one stream.
 */
export class ClientPool {
  readonly #entries = new Map<string, { client: CameraClient; leases: number }>();

  lease(url: string, options: CameraClientOptions): Lease {
    const key = JSON.stringify([parseAddress(url), options]);
    const entry = this.#entries.get(key) ?? { client: CameraClient.open(url, options), leases: 0 };
    this.#entries.set(key, entry);
    entry.leases++;
    return {
      client: entry.client,
      release: async () => {
        if (--entry.leases > 0) return;
        this.#entries.delete(key);
        await entry.client.close();
      },
    };
  }
}

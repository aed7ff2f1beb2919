import type { HAP, Service } from "homebridge";
import type { Device } from "../../core/device/device";
import { TimeoutError, messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import type { Change } from "../../core/protocol/change";
import { withDeadline } from "../../core/util/deadline";

/** A write may wait for one before it, and HAP gives up on both after 9 s. */
const DEADLINE_MS = 4000;
const COMMUNICATION_FAILURE = -70402;

export interface ServiceContext {
  hap: HAP;
  camera: Device;
  log: Log;
}

function noResponse(hap: HAP): Error {
  // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- a const enum cannot be imported
  return new hap.HapStatusError(COMMUNICATION_FAILURE);
}

/** Applies a change that Home asked for, and throws what Home shows as "No Response" if that fails. */
export async function applyForHome(
  { hap, camera, log }: ServiceContext,
  change: Change,
  what: string,
): Promise<void> {
  try {
    await withDeadline(camera.set(change), DEADLINE_MS, "The camera did not answer in time.");
  } catch (error) {
    const { online, moving } = camera.state;
    // A slow servo may take longer than Home waits.
    if (error instanceof TimeoutError && online && moving && change.lamp === undefined) return;
    log.warn(`Could not ${what}. ${messageOf(error)}`);
    throw noResponse(hap);
  }
}

/** A tile in Home that shows a part of the camera's state, and takes writes to it. */
export abstract class Tile {
  #pendingWrites = 0;

  constructor(protected readonly context: ServiceContext) {}

  /** Tells Home the camera's state, except during writes, when that would pull a slider back. */
  refresh(): void {
    if (this.#pendingWrites === 0) this.show();
  }

  protected abstract show(): void;

  /** Returns `value`, or throws "No Response" if it is unknown or the camera is offline. */
  protected valueForRead<Value>(value: Value | undefined): Value {
    if (!this.context.camera.state.online || value === undefined) throw noResponse(this.context.hap);
    return value;
  }

  protected async awaitWrite(write: Promise<void>): Promise<void> {
    this.#pendingWrites++;
    try {
      await write;
    } finally {
      // HAP stores the written value once this returns, so the real state must be sent afterwards.
      if (--this.#pendingWrites === 0) setImmediate(() => this.refresh());
    }
  }
}

/** Makes a service that has no camera behind it fail, rather than pretend to obey. */
export function disable(hap: HAP, service: Service): void {
  const fail = (): never => {
    throw noResponse(hap);
  };
  const { On, Brightness, TargetPosition } = hap.Characteristic;
  for (const characteristic of service.characteristics)
    if ([On, Brightness, TargetPosition].some(({ UUID }) => UUID === characteristic.UUID))
      characteristic.onGet(fail).onSet(fail);
}

import { BusyError } from "../errors";
import type { Change } from "../protocol/change";
import type { ControlName } from "../protocol/controls";
import type { Request } from "./requests";

/** Enough that a slow move holds up neither the lamp nor its own successor. */
const MAX_RUNNING = 8;
const MAX_WAITING = 256;

export interface Job {
  request: Request;
  /** Never rejects. */
  run(): Promise<void>;
  /** Whether the camera would accept it now. An invalid change must not replace a valid one. */
  isValid: boolean;
}

const keysOf = (change: Change): ControlName[] => Object.keys(change) as ControlName[];

/** Whether the effect of `change` depends on what came before it. */
function buildsOnEarlier(change: Change): boolean {
  return change.pan_by !== undefined || change.tilt_by !== undefined || change.source !== undefined;
}

/**
 * Runs requests in their order, without a backlog. Changes overlap, and a waiting one gives way to a newer
 * value. Commands and snapshots run alone, so that a picture asked for after a move shows the new view.
 */
export class CommandQueue {
  #waiting: Job[] = [];
  readonly #running = new Set<Job>();

  /** Throws a `BusyError` when it is full. */
  add(job: Job): void {
    const { request } = job;
    // A doorbell does not wait for a servo.
    if (request.kind === "command" && request.command.command === "trigger") return void job.run();
    if (request.kind === "change" && job.isValid) this.#dropSuperseded(request.change);
    if (this.#waiting.length >= MAX_WAITING)
      throw new BusyError(`${MAX_WAITING} commands are waiting for the camera. Send them more slowly.`);
    this.#waiting.push(job);
    this.#advance();
  }

  clear(): void {
    this.#waiting = [];
  }

  #dropSuperseded(change: Change): void {
    if (buildsOnEarlier(change)) return;
    const keys = keysOf(change);
    // Recording off and then on is not the same as on: it ends one clip and starts the next.
    const isCovered = (key: ControlName): boolean => keys.includes(key) && key !== "recording";
    for (const job of this.#waiting.toReversed()) {
      const { request } = job;
      if (request.kind !== "change" || buildsOnEarlier(request.change)) return;
      if (job.isValid && keysOf(request.change).every(isCovered))
        this.#waiting.splice(this.#waiting.indexOf(job), 1);
    }
  }

  #advance(): void {
    for (let job = this.#waiting[0]; job && this.#hasRoomFor(job); job = this.#waiting[0]) {
      const started = job;
      this.#waiting.shift();
      this.#running.add(started);
      void started.run().then(() => {
        this.#running.delete(started);
        this.#advance();
      });
    }
  }

  #hasRoomFor(job: Job): boolean {
    const all = [job, ...this.#running];
    return (
      all.length === 1 || (all.length <= MAX_RUNNING && all.every(({ request }) => request.kind === "change"))
    );
  }
}

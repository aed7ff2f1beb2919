import type { Node, NodeMessage } from "node-red";
import type { Unsubscribe } from "../../core/camera";
import type { Device } from "../../core/device/device";
import { toCameraError } from "../../core/errors";
import type { MotionEvent } from "../../core/protocol/events";
import { TaskQueue } from "../../core/util/task-queue";
import { withImage } from "../shared/image";

/** Beyond this many waiting messages, the camera is too slow for pictures. */
const MAX_WAITING = 8;

/** Sends a node's motion messages in order, so that an end never overtakes a start that waits for its picture. */
export class MotionMessages {
  readonly #queue = new TaskQueue();
  #closed = false;

  constructor(
    private readonly camera: Device,
    private readonly node: Node,
    private readonly withPicture: boolean,
  ) {}

  /** Keeps detection on, and warns if it fails, which would otherwise look like no motion. */
  keepDetecting(): Unsubscribe {
    const subscriptions = [
      this.camera.demandMotion(),
      this.camera.on("state", ({ online }, { problem }) => {
        if (online && problem) this.node.warn(problem);
      }),
    ];
    return () => subscriptions.forEach((unsubscribe) => unsubscribe());
  }

  send(event: MotionEvent): void {
    const msg = {
      topic: "motion",
      payload: structuredClone(event),
      motion: structuredClone(event),
      state: { ...this.camera.state },
    };
    const hasPicture = this.withPicture && event.active && this.#queue.size < MAX_WAITING;
    const ready = hasPicture ? this.#attachSnapshot(msg) : msg;
    this.#queue
      .run(async () => {
        const finished = await ready;
        if (!this.#closed) this.node.send(finished);
      })
      .catch((error: unknown) => this.node.error(toCameraError(error), { ...msg }));
  }

  close(): void {
    this.#closed = true;
  }

  async #attachSnapshot(msg: NodeMessage): Promise<NodeMessage> {
    try {
      return withImage(msg, await this.camera.snapshot({ flash: false }), this.camera.state);
    } catch (error) {
      if (!this.#closed) this.node.error(toCameraError(error), { ...msg });
      return msg;
    }
  }
}

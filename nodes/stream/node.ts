import type { NodeMessage } from "node-red";
import type { Unsubscribe } from "../../core/camera";
import { readSwitch, refusal } from "../../core/protocol/values";
import type { Behaviour, NodeContext } from "../shared/camera-node";
import { isBlank, parseAction } from "../shared/evaluate";
import { parseFormat, withImage } from "../shared/image";
import type { ImageFormat } from "../shared/image";
import { INPUTS } from "../shared/typed-inputs";
import { active, idle, outageOf } from "../shared/node-status";
import { RateLimit } from "./rate-limit";

export function streamNode(context: NodeContext): Behaviour {
  const { properties, read, refresh } = context;
  const maxRate = parseRate(properties.maxRate);
  const format = parseFormat(properties.format);
  let stream: Stream | undefined;
  let closed = false;

  function start(msg: NodeMessage): void {
    if (closed) return;
    stream ??= new Stream(context, new RateLimit(maxRate), format);
    stream.continueFrom(msg);
    refresh();
  }

  function stop(): void {
    stream?.close();
    stream = undefined;
  }

  // A moment later the rest of the flow exists, with its Catch nodes.
  if (readSwitch(properties.autostart)) setImmediate(start, {});

  return {
    async input(msg) {
      if (parseAction(await read(INPUTS.action, msg)) === "start") start(msg);
      else stop();
      return undefined;
    },

    status() {
      if (!stream) return idle("stopped");
      return stream.flowing ? active("streaming") : { fill: "yellow", shape: "dot", text: "starting" };
    },

    close() {
      closed = true;
      stop();
      return undefined;
    },
  };
}

/** Sends a camera's frames into the flow, and reports each outage once. The client does the resuming. */
class Stream {
  flowing = false;
  #template: NodeMessage = {};
  #outageReported = false;
  readonly #subscriptions: Unsubscribe[];

  constructor(
    private readonly context: NodeContext,
    limit: RateLimit,
    format: ImageFormat,
  ) {
    const { camera, node, refresh } = context;
    this.#subscriptions = [
      camera.on("state", () => this.#reportOutage()),
      camera.watch((frame) => {
        if (!this.flowing) {
          this.flowing = true;
          refresh();
        }
        if (limit.admits(performance.now()))
          node.send(withImage(this.#message(), frame, camera.state, format));
      }),
    ];
  }

  /** Frames carry this message's properties, but not its HTTP request, which can be answered only once. */
  continueFrom(msg: NodeMessage): void {
    const { payload, req, res, ...rest } = msg;
    this.#template = rest;
    this.#reportOutage();
  }

  close(): void {
    for (const unsubscribe of this.#subscriptions) unsubscribe();
  }

  #message(): NodeMessage {
    const { util } = this.context.RED;
    return { ...util.cloneMessage(this.#template), _msgid: util.generateId() };
  }

  #reportOutage(): void {
    const outage = outageOf(this.context.camera);
    if (outage) this.flowing = false;
    if (outage && !this.#outageReported) this.context.node.error(outage, this.#message());
    this.#outageReported = outage !== undefined;
  }
}

function parseRate(value: unknown): number {
  const rate = isBlank(value) ? 0 : Number(value);
  if (!(rate >= 0)) throw refusal("maxRate", value, "a number of frames a second, or nothing for no limit");
  return rate || Infinity;
}

import { readFileSync } from "node:fs";
import { connect } from "mqtt";
import type { MqttClient } from "mqtt";
import { RefusedError, messageOf, systemCodeOf } from "../errors";
import type { Log } from "../log";
import { withDeadline } from "../util/deadline";
import type { Broker } from "./settings";
import { shortHash } from "./topics";

const RETRY_MS = 1000;
const SLOW_RETRY_MS = 30_000;
/** This many connections in a row, each ended this soon, mean that another client has the same id. */
const DUPLICATE_ID = { connections: 3, withinMs: 2 * SLOW_RETRY_MS };
const KEEPALIVE_S = 15;
const CLOSE_TIMEOUT_MS = 2000;
/** A broker this far behind gets no more events. */
const MAX_UNSENT_BYTES = 4 * 2 ** 20;
const LOGIN_REFUSALS: unknown[] = [4, 5, 134, 135];

export interface SessionHandlers {
  connected(): void;
  message(topic: string, payload: Buffer, retained: boolean): void;
}

interface PendingMessage {
  payload: string | Buffer;
  retain: boolean;
}

function readCaFile(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    throw new RefusedError(
      `Cannot read the MQTT broker's certificate authority, ${file}: ${messageOf(error)}`,
      {
        parameter: "ca",
      },
    );
  }
}

/** One connection to a broker, which reconnects by itself. Messages are dropped while it is disconnected. */
export class Session {
  readonly #client: MqttClient;
  readonly #latest = new Map<string, PendingMessage>();
  #flush: NodeJS.Immediate | undefined;
  #problem: string | undefined;
  #connectedAt: number | undefined;
  #briefConnections = 0;
  #closed = false;

  /** @param willTopic gets a retained `offline` when the session ends, in whatever way */
  constructor(
    private readonly broker: Broker,
    private readonly willTopic: string,
    subscriptions: string[],
    handlers: SessionHandlers,
    private readonly log: Log,
  ) {
    const client = connect(broker.url, {
      username: broker.username,
      password: broker.password,
      ...(broker.ca && { ca: readCaFile(broker.ca) }),
      // Always the same, so that after a power cut the broker sends the old session's will before we publish.
      clientId: `swivelcam${shortHash(willTopic, 14)}`,
      will: { topic: willTopic, payload: "offline", retain: true, qos: 1 },
      keepalive: KEEPALIVE_S,
      connectTimeout: 10_000,
      reconnectPeriod: RETRY_MS,
      reconnectOnConnackError: true,
      resubscribe: false,
      queueQoSZero: false,
      // Its cache of all 65,536 packet numbers would cost 7 MB.
      writeCache: false,
    });
    this.#client = client;
    client.on("connect", () => {
      this.#connectedAt = performance.now();
      this.#problem = undefined;
      log.info(`Connected to the MQTT broker at ${broker.url}.`);
      client.stream.on("drain", () => this.#sendLatest());
      // QoS 0: at QoS 1 a broker queues a burst of values, and drops the newest when that queue is full.
      client.subscribe(subscriptions, { qos: 0 }, (error) => {
        if (error && client.connected)
          log.warn(`The MQTT broker refuses a subscription. Check its ACL. ${error.message}`);
      });
      handlers.connected();
    });
    client.on("message", (topic, payload, { retain }) => handlers.message(topic, payload, retain));
    client.on("error", (error) => this.#setProblem(this.#explain(error)));
    // Before the library's own listener, which starts the timer for the next try.
    client.prependListener("close", () => this.#onDisconnect());
    client.on("reconnect", () => (client.options.reconnectPeriod = RETRY_MS));
  }

  get connected(): boolean {
    return this.#client.connected;
  }

  /** Why there is no connection. */
  get problem(): string | undefined {
    return this.#problem;
  }

  /** For messages that must all be sent, such as events. */
  publish(topic: string, payload: string, retain = false): void {
    if (this.#canSend() && this.#client.stream.writableLength < MAX_UNSENT_BYTES)
      this.#client.publish(topic, payload, { retain });
  }

  /** For messages that replace each other, such as the state. A slow broker gets only the newest. */
  publishLatest(topic: string, payload: string | Buffer, retain = false): void {
    if (!this.#canSend()) return;
    this.#latest.set(topic, { payload, retain });
    this.#flush ??= setImmediate(() => {
      this.#flush = undefined;
      this.#sendLatest();
    });
  }

  async close(): Promise<void> {
    const client = this.#client;
    this.#sendLatest();
    this.#closed = true;
    clearImmediate(this.#flush);
    if (client.connected) {
      const offline = client.publishAsync(this.willTopic, "offline", { retain: true, qos: 1 });
      const ended = offline.then(() => client.endAsync());
      await withDeadline(ended, CLOSE_TIMEOUT_MS, "").catch(() => undefined);
    }
    // If `offline` was not delivered, this makes the broker send the will.
    client.end(true);
    client.stream.destroy();
  }

  #canSend(): boolean {
    return this.#client.connected && !this.#closed;
  }

  #sendLatest(): void {
    for (const [topic, { payload, retain }] of this.#latest) {
      if (!this.#canSend() || this.#client.stream.writableNeedDrain) return;
      this.#latest.delete(topic);
      this.#client.publish(topic, payload, { retain });
    }
  }

  #onDisconnect(): void {
    this.#latest.clear();
    const isBrief = performance.now() - (this.#connectedAt ?? -Infinity) < DUPLICATE_ID.withinMs;
    this.#connectedAt = undefined;
    this.#briefConnections = isBrief ? this.#briefConnections + 1 : 0;
    const broker = `The MQTT broker at ${this.broker.url}`;
    if (this.#briefConnections >= DUPLICATE_ID.connections) {
      this.#client.options.reconnectPeriod = SLOW_RETRY_MS;
      this.#setProblem(`${broker} keeps hanging up. Most likely two cameras have the same id: change one.`);
    } else if (this.#problem === undefined) {
      this.#setProblem(`${broker} hung up.`);
    }
  }

  #explain(error: Error): string {
    const broker = `The MQTT broker at ${this.broker.url}`;
    if ("code" in error && LOGIN_REFUSALS.includes(error.code)) {
      this.#client.options.reconnectPeriod = SLOW_RETRY_MS;
      return `${broker} refuses the login. Check the user name and password.`;
    }
    const code = systemCodeOf(error) ?? error.message;
    if (/CERT|SIGN/.test(code))
      return `${broker} has a certificate that cannot be trusted (${code}). Name its authority's file as the CA.`;
    return `${broker} is unreachable (${code}). Check its address; it is tried again every second.`;
  }

  #setProblem(problem: string): void {
    if (problem !== this.#problem && !this.#closed) this.log.warn(problem);
    this.#problem = problem;
  }
}

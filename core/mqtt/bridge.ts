import type { Camera, SnapshotOptions, Unsubscribe } from "../camera";
import { messageOf, toCameraError } from "../errors";
import type { Log } from "../log";
import { parseChange } from "../protocol/change";
import type { CameraEvent } from "../protocol/events";
import { toErrorBody } from "../protocol/messages";
import type { CameraState } from "../protocol/state";
import { Discovery } from "./discovery";
import { CommandQueue } from "./command-queue";
import { REQUEST_TOPICS, parseRequest } from "./requests";
import type { Request } from "./requests";
import { Session } from "./session";
import type { Broker } from "./settings";
import { Topics } from "./topics";

/** Home Assistant needs a moment to subscribe. The jitter keeps several cameras from all publishing at once. */
const republishDelayMs = (): number => 1000 + Math.random() * 1000;

export interface BridgeOptions {
  broker: Broker;
  /** The camera's name in topics. Any text will do. */
  id: string;
  /** Its name in Home Assistant, if not the one in its state. */
  name?: string;
  log: Log;
}

/** Puts one camera on an MQTT broker. It borrows the `Camera`, which its owner closes. */
export class MqttBridge {
  readonly topics: Topics;
  readonly #session: Session;
  readonly #discovery: Discovery | undefined;
  readonly #commands = new CommandQueue();
  readonly #subscriptions: Unsubscribe[];
  readonly #log: Log;
  #republishTimer: NodeJS.Timeout | undefined;
  #hasConnected = false;
  /** The topics for the automatic snapshot that is being taken. */
  #snapshotTopics: Set<string> | undefined;

  constructor(
    private readonly camera: Camera,
    { broker, id, name, log }: BridgeOptions,
  ) {
    const topics = new Topics(broker.prefix, id);
    const retain = (topic: string, payload: string): void => this.#session.publish(topic, payload, true);
    const discovery = broker.discovery
      ? new Discovery(broker.discovery, topics, camera, retain, { id, name })
      : undefined;
    this.topics = topics;
    this.#discovery = discovery;
    this.#log = log;
    this.#session = new Session(
      broker,
      topics.of("availability"),
      [
        ...REQUEST_TOPICS.map((topic) => topics.of(topic)),
        ...(discovery ? [discovery.configTopic, discovery.birthTopic] : []),
      ],
      { connected: () => this.#onConnected(), message: (...message) => this.#receive(...message) },
      log,
    );
    this.#subscriptions = [
      camera.on("state", (_state, changed) => this.#publishChange(changed)),
      camera.on("capabilities", () => {
        discovery?.update();
        this.#publishState({}); // Removing a control emits no state event.
      }),
      camera.on("event", (event) => this.#publishEvent(event)),
    ];
  }

  get status(): { connected: boolean; problem: string | null } {
    return { connected: this.#session.connected, problem: this.#session.problem ?? null };
  }

  /** Call it before closing, with the next bridge's settings. Otherwise Home Assistant keeps the old device too. */
  removeStaleDiscovery(broker: Broker, id: string): void {
    const { deviceId } = new Topics(broker.prefix, id);
    if (deviceId !== this.topics.deviceId || broker.discovery !== this.#discovery?.prefix)
      this.#discovery?.removeDevice();
  }

  async close(): Promise<void> {
    for (const unsubscribe of this.#subscriptions) unsubscribe();
    clearTimeout(this.#republishTimer);
    this.#commands.clear();
    await this.#session.close();
  }

  #onConnected(): void {
    this.#publishEverything();
    if (!this.#hasConnected && this.#discovery) this.#scheduleRepublish();
    this.#hasConnected = true;
  }

  #publishEverything(): void {
    this.#discovery?.republish();
    this.#publishState(this.camera.state);
  }

  /** Pictures are not retained, so Home Assistant's camera would stay blank without this one. */
  #scheduleRepublish(): void {
    clearTimeout(this.#republishTimer);
    this.#republishTimer = setTimeout(() => {
      this.#publishEverything();
      this.#publishAutomaticSnapshot(["snapshot"]);
    }, republishDelayMs());
  }

  #publishState({ online, motion }: Partial<CameraState>): void {
    const { topics } = this;
    this.#session.publishLatest(topics.of("state"), JSON.stringify(this.camera.state), true);
    if (motion !== undefined) this.#session.publish(topics.of("motion"), motion ? "ON" : "OFF", true);
    if (online !== undefined)
      this.#session.publishLatest(topics.of("availability"), online ? "online" : "offline", true);
  }

  #publishChange(changed: Partial<CameraState>): void {
    this.#publishState(changed);
    if (changed.name !== undefined) this.#discovery?.update();
    if (changed.online === undefined) return;
    const event = changed.online
      ? { type: "online" }
      : { type: "offline", problem: this.camera.state.problem };
    this.#session.publish(this.topics.of("event"), JSON.stringify(event));
  }

  #publishEvent(event: CameraEvent): void {
    this.#session.publish(this.topics.of("event"), JSON.stringify(event));
    if (event.type === "doorbell" || (event.type === "motion" && event.active))
      this.#publishAutomaticSnapshot([`snapshot/${event.type}`, "snapshot"]);
  }

  /** Without flash, and one at a time: events that come meanwhile share the snapshot. */
  #publishAutomaticSnapshot(names: string[]): void {
    if (!this.#session.connected || !this.camera.state.online) return;
    if (this.#snapshotTopics) {
      for (const name of names) this.#snapshotTopics.add(name);
      return;
    }
    this.#snapshotTopics = new Set(names);
    this.#publishSnapshot(this.#snapshotTopics, { flash: false })
      .catch((error: unknown) => this.#log.debug(`No picture for MQTT. ${messageOf(error)}`))
      .finally(() => (this.#snapshotTopics = undefined));
  }

  async #publishSnapshot(names: Iterable<string>, options: SnapshotOptions): Promise<void> {
    const { data } = await this.camera.snapshot(options);
    for (const name of names) this.#session.publishLatest(this.topics.of(name), data);
  }

  #receive(topic: string, payload: Buffer, retained: boolean): void {
    if (topic === this.#discovery?.configTopic) {
      if (retained) this.#discovery.loadRetained(payload);
    } else if (topic === this.#discovery?.birthTopic) {
      if (!retained && payload.toString() === "online") this.#scheduleRepublish();
    } else if (retained) {
      // A broker replays it at each reconnect, which must never move a servo or reboot the camera.
      this.#log.warn(
        `The retained command on ${JSON.stringify(topic)} is ignored. Publish commands without retain.`,
      );
    } else {
      this.#handleRequest(topic, payload);
    }
  }

  #handleRequest(topic: string, payload: Buffer): void {
    const report = (error: unknown): void =>
      this.#session.publish(
        this.topics.of("error"),
        JSON.stringify({ ...toErrorBody(toCameraError(error)), topic }),
      );
    try {
      const request = parseRequest(topic.slice(this.topics.base.length + 1), payload);
      if (request)
        this.#commands.add({
          request,
          isValid: this.#isValid(request),
          run: () => this.#run(request).catch(report),
        });
    } catch (error) {
      report(error);
    }
  }

  #isValid(request: Request): boolean {
    try {
      if (request.kind === "change") parseChange(request.change, this.camera.capabilities.controls);
      return true;
    } catch {
      return false;
    }
  }

  async #run(request: Request): Promise<void> {
    if (request.kind === "change") await this.camera.set(request.change);
    else if (request.kind === "command") await this.camera.command(request.command);
    else await this.#publishSnapshot(["snapshot"], request.options);
  }
}

import { hostname } from "node:os";
import { z } from "zod";
import type { Camera } from "../../core/camera";
import { RefusedError, messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import type { MqttBridge } from "../../core/mqtt/bridge";
import { parseBroker } from "../../core/mqtt/settings";
import type { Broker } from "../../core/mqtt/settings";
import { Topics } from "../../core/mqtt/topics";
import { TaskQueue } from "../../core/util/task-queue";
import type { ConfigFile } from "../storage/config-file";
import { loadMqttFile, storedBroker, storedText, correctionHint } from "./mqtt-file";
import type { MqttInput } from "./mqtt-file";

const VERSION = 1;

/** Settings from the command line, which override `mqtt.json`. */
export interface MqttFlags {
  broker?: Broker;
  id?: string;
}

export const mqttReportSchema = z.object({
  url: z.string().nullable().describe("Null while MQTT is off"),
  username: z.string().nullable(),
  has_password: z.boolean(),
  prefix: z.string(),
  discovery: z.string().describe("Home Assistant's prefix, or off"),
  id: z.string(),
  topic: z.string().describe("What this camera's topics begin with"),
  fixed: z.boolean().describe("True under --mqtt, which cannot be changed here"),
  connected: z.boolean(),
  problem: z.string().nullable(),
});
export type MqttReport = z.infer<typeof mqttReportSchema>;

/** Runs the bridge to the broker of `--mqtt`, or else to the one in `mqtt.json`. */
export class MqttService {
  #broker: Broker | undefined;
  #bridge: MqttBridge | undefined;
  #fault: string | undefined;
  /** Each change reconnects, which can take seconds. */
  readonly #changes = new TaskQueue({ maxWaiting: 100 });

  static async open(camera: Camera, flags: MqttFlags, dataDir: string, log: Log): Promise<MqttService> {
    const service = new MqttService(camera, flags, await loadMqttFile(dataDir, log), log);
    await service.#restart();
    return service;
  }

  private constructor(
    private readonly camera: Camera,
    private readonly flags: MqttFlags,
    private readonly file: ConfigFile,
    private readonly log: Log,
  ) {}

  get report(): MqttReport {
    const broker = this.#broker;
    const prefix = broker?.prefix ?? "swivelcam";
    return {
      url: broker?.url ?? null,
      username: broker?.username ?? null,
      has_password: broker?.password !== undefined,
      prefix,
      discovery: broker ? (broker.discovery ?? "off") : "homeassistant",
      id: this.#id,
      topic: new Topics(prefix, this.#id).base,
      fixed: this.flags.broker !== undefined,
      ...(this.#bridge?.status ?? { connected: false, problem: this.#fault ?? null }),
    };
  }

  /** Stores these settings and connects with them. Without a `url`, switches MQTT off. */
  change(input: MqttInput): Promise<void> {
    return this.#changes.run(async () => {
      if (this.flags.broker)
        throw new RefusedError(
          "The broker is set by --mqtt. Start the server without that flag to set it here.",
        );
      const patch =
        input.url === undefined
          ? { url: undefined, password: undefined }
          : this.#storedForm(input.url, input);
      await this.file.save({ version: this.file.values.version ?? VERSION, ...patch }, 0o600);
      if (input.url !== undefined)
        this.#bridge?.removeStaleDiscovery(parseBroker({ ...input, url: input.url }), this.#id);
      await this.#restart();
    });
  }

  async close(): Promise<void> {
    await this.#changes.drain();
    await this.#bridge?.close();
  }

  get #id(): string {
    return this.flags.id ?? (storedText(this.file, "id")?.trim() || hostname());
  }

  #storedForm(given: string, input: MqttInput): MqttInput {
    const { url, username, password, prefix, discovery = "off" } = parseBroker({ ...input, url: given });
    // The setup form never has the stored password. Keep it, but only for the same broker and user.
    const isSame =
      input.password === undefined && url === this.#broker?.url && username === this.#broker.username;
    return {
      url,
      username,
      password: password ?? (isSame ? this.#broker?.password : undefined),
      prefix,
      discovery,
      id: input.id,
    };
  }

  async #restart(): Promise<void> {
    await this.#bridge?.close();
    this.#bridge = this.#broker = this.#fault = undefined;
    try {
      const broker = this.flags.broker ?? storedBroker(this.file);
      if (!broker) return;
      this.#broker = broker;
      const { MqttBridge } = await import("../../core/mqtt/bridge.js");
      this.#bridge = new MqttBridge(this.camera, { broker, id: this.#id, log: this.log });
      this.log.info(`MQTT topics begin with ${this.#bridge.topics.base}`);
    } catch (error) {
      this.#fault = messageOf(error);
      this.log.error(
        `MQTT is off. ${this.#fault}${this.#broker ? "" : ` ${correctionHint(this.file, error)}`}`,
      );
    }
  }
}

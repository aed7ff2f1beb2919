import { z } from "zod";
import type { Camera } from "../camera";
import { NO_CAPABILITIES } from "../protocol/capabilities";
import { CONTROLS } from "../protocol/controls";
import { readJson } from "../protocol/messages";
import { packageVersion } from "../version";
import { entitiesOf } from "./entities";
import type { Topics } from "./topics";

const storedSchema = z.object({ components: z.record(z.string(), z.object({ platform: z.string() })) });

/** Describes one camera to Home Assistant as one device, and withdraws the entities that it no longer has. */
export class Discovery {
  readonly configTopic: string;
  readonly birthTopic: string;
  readonly #origin = { name: "Swivelcam", sw_version: packageVersion() };
  /** The platform of each entity that Home Assistant may know. */
  #known = new Map<string, string>();
  #published: string | undefined;

  constructor(
    readonly prefix: string,
    private readonly topics: Topics,
    private readonly camera: Pick<Camera, "state" | "capabilities">,
    private readonly publish: (topic: string, payload: string) => void,
    private readonly naming: { id: string; name?: string },
  ) {
    this.configTopic = `${prefix}/device/${topics.deviceId}/config`;
    this.birthTopic = `${prefix}/status`;
  }

  /** Takes the document that the broker kept from an earlier run. */
  loadRetained(payload: Buffer): void {
    for (const [key, { platform }] of Object.entries(readJson(storedSchema, payload)?.components ?? {}))
      this.#known.set(key, platform);
    this.update();
  }

  republish(): void {
    this.#published = undefined;
    this.update();
  }

  /** Removes the whole device. */
  removeDevice(): void {
    this.publish(this.configTopic, "");
  }

  /** Publishes only what differs from the last time. */
  update(): void {
    const { capabilities, state } = this.camera;
    // A camera that has not answered yet must not lose its entities.
    if (capabilities.dialect === NO_CAPABILITIES.dialect) return;
    const entities = Object.entries(entitiesOf(capabilities, state, this.topics));
    const components = Object.fromEntries(
      entities.map(([key, entity]) => [key, { ...entity, unique_id: `${this.topics.deviceId}_${key}` }]),
    );
    const gone = [...this.#known].filter(([key]) => !Object.hasOwn(components, key));
    this.#known = new Map(entities.map(([key, { platform }]) => [key, platform]));
    // An entity is removed by naming only its platform, and is then left out.
    if (gone.length > 0)
      this.#send({
        ...components,
        ...Object.fromEntries(gone.map(([key, platform]) => [key, { platform }])),
      });
    this.#send(components);
  }

  #send(components: object): void {
    const { state, capabilities } = this.camera;
    const document = JSON.stringify({
      device: {
        identifiers: [this.topics.deviceId],
        // Home Assistant derives its entity ids from this, so a house's unnamed cameras must differ.
        name: this.naming.name ?? (state.name === CONTROLS.name.default ? this.naming.id : state.name),
        manufacturer: "Swivelcam",
        model: capabilities.model,
      },
      origin: this.#origin,
      availability_topic: this.topics.of("availability"),
      components,
    });
    if (document !== this.#published) this.publish(this.configTopic, document);
    this.#published = document;
  }
}

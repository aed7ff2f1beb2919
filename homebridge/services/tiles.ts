import type { HAP, PlatformAccessory, Service } from "homebridge";
import type { Unsubscribe } from "../../core/camera";
import { AXES } from "../../core/device/mount";
import type { Capabilities } from "../../core/protocol/capabilities";
import type { CameraConfig } from "../config";
import type { Placement } from "../placement";
import { LampTile } from "./lamp-tile";
import { nameForHome, named } from "./naming";
import { PresetSwitch } from "./preset-switch";
import { Slider } from "./slider";
import { disable } from "./tile";
import type { ServiceContext, Tile } from "./tile";

const PRESET = "preset:";
/** A camera that has just come online may not have reported all its capabilities yet. */
const SETTLE_MS = 2000;

interface TileSpec {
  type: HAP["Service"]["Lightbulb" | "Switch" | "WindowCovering"];
  label: string;
  create(context: ServiceContext, service: Service): Tile;
}

/**
 * What a key stands for, if the config wants it shown. The key is the service's subtype, on which users'
 * automations depend: it must never change.
 */
function specFor(key: string, { Service }: HAP, config: CameraConfig): TileSpec | undefined {
  const axis = AXES.find((name) => name === key);
  const preset = key.slice(PRESET.length);
  if (key === "lamp")
    return { type: Service.Lightbulb, label: "Lamp", create: (...parts) => new LampTile(...parts) };
  if (axis && config.sliders)
    return {
      type: Service.WindowCovering,
      label: axis === "pan" ? "Pan" : "Tilt",
      create: (...parts) => new Slider(...parts, axis),
    };
  if (key.startsWith(PRESET) && config.presetSwitches)
    return { type: Service.Switch, label: preset, create: (...parts) => new PresetSwitch(...parts, preset) };
  return undefined;
}

function keysIn({ controls }: Capabilities): string[] {
  const presets = (controls.preset?.choices ?? []).map((name) => `${PRESET}${name}`);
  return [...(["lamp", ...AXES] as const).filter((name) => controls[name]), ...presets];
}

/** A server reports only the active source's controls. Its list of presets, if it has one, is complete. */
function mayBeOfAnotherSource(key: string, { controls }: Capabilities): boolean {
  const sources = controls.source?.choices ?? [];
  return sources.length > 1 && !(key.startsWith(PRESET) && controls.preset);
}

function servicesOn(accessory: PlatformAccessory, { Service }: HAP): Map<string, Service> {
  const types = [Service.Lightbulb, Service.Switch, Service.WindowCovering].map(({ UUID }) => UUID);
  const services = accessory.services.filter(({ UUID }) => types.includes(UUID));
  return new Map(services.map((service) => [service.subtype ?? "lamp", service]));
}

export function disableTiles(hap: HAP, accessory: PlatformAccessory): void {
  for (const service of servicesOn(accessory, hap).values()) disable(hap, service);
}

/** Shows the lamp, presets and sliders that a camera has. Removing one wipes its automations, so an outage never does. */
export class Tiles {
  readonly #tiles = new Map<string, Tile>();
  readonly #subscriptions: Unsubscribe[];
  #settling: NodeJS.Timeout | undefined;

  constructor(
    private readonly context: ServiceContext,
    private readonly placement: Placement,
    private readonly config: CameraConfig,
  ) {
    const { camera } = context;
    // Until the camera answers, show the tiles that it had last time.
    this.#show([...this.#services.keys(), ...placement.savedTiles]);
    this.#subscriptions = [
      camera.on("capabilities", () => this.#syncWithCamera()),
      camera.on("state", (_state, changed) => {
        if ("online" in changed || "problem" in changed) this.#syncWithCamera();
        for (const tile of this.#tiles.values()) tile.refresh();
      }),
    ];
  }

  close(): void {
    clearTimeout(this.#settling);
    for (const unsubscribe of this.#subscriptions) unsubscribe();
  }

  get #services(): Map<string, Service> {
    return servicesOn(this.placement.accessory, this.context.hap);
  }

  #syncWithCamera(): void {
    const { capabilities, state } = this.context.camera;
    const show = (keys: string[]): void => {
      if (this.#show(keys)) this.placement.saveTiles([...this.#tiles.keys()]);
    };
    show([...this.#tiles.keys(), ...keysIn(capabilities)]);
    clearTimeout(this.#settling);
    // A lamp or servo that has failed is missing from the capabilities, but is not gone for good.
    if (!state.online || state.problem) return;
    const elsewhere = [...this.#tiles.keys()].filter((key) => mayBeOfAnotherSource(key, capabilities));
    this.#settling = setTimeout(() => show([...keysIn(capabilities), ...elsewhere]), SETTLE_MS);
  }

  /** Returns whether a service came or went. */
  #show(keys: string[]): boolean {
    const { context, config, placement } = this;
    const specs = new Map(keys.map((key) => [key, specFor(key, context.hap, config)]));
    const before = this.#services;
    let hasChanged = false;
    for (const [key, service] of before) {
      if (specs.get(key)) continue;
      placement.accessory.removeService(service);
      this.#tiles.delete(key);
      hasChanged = true;
    }
    for (const [key, spec] of specs) {
      if (!spec || this.#tiles.has(key)) continue;
      const service = before.get(key) ?? this.#addService(key, spec);
      placement.persistName(key, service);
      const tile = spec.create(context, service);
      this.#tiles.set(key, tile);
      tile.refresh();
      hasChanged = true;
    }
    return hasChanged;
  }

  #addService(key: string, { type, label }: TileSpec): Service {
    const service = new type(nameForHome(`${this.config.name} ${label}`), key === "lamp" ? undefined : key);
    return this.placement.accessory.addService(named(this.context.hap, service));
  }
}

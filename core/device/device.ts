import { isDeepStrictEqual } from "node:util";
import type {
  Camera,
  CameraEvents,
  CommandOptions,
  Frame,
  FramesOptions,
  SnapshotOptions,
  Unsubscribe,
} from "../camera";
import { UnavailableError } from "../errors";
import { MediaHub } from "../media/media-hub";
import type { MediaOptions } from "../media/media-hub";
import { NO_CAPABILITIES } from "../protocol/capabilities";
import type { Capabilities } from "../protocol/capabilities";
import { parseChange } from "../protocol/change";
import type { Change, ChangeInput } from "../protocol/change";
import { unsupportedCommand } from "../protocol/commands";
import type { Command } from "../protocol/commands";
import type { CameraEvent, MotionEvent } from "../protocol/events";
import type { CameraState } from "../protocol/state";
import { Demand } from "../util/demand";
import { isRecord } from "../util/is-record";
import { Listeners } from "../util/listeners";
import { allSettledOrThrow } from "../util/promises";
import { TaskQueue } from "../util/task-queue";
import { applyShares, sharesOf, splitRemoteSwitch } from "./apply-change";
import { describe } from "./description";
import type { FeatureEntry } from "./description";
import { handlerFor } from "./feature";
import type { Action, ChangeOptions, Description, Feature } from "./feature";

interface Plan {
  change: Change;
  after: Description;
  shares: Map<Feature, Change>;
}

/** Wrapped, so that the queue waits for the start of a change and not for its end. */
interface Begun {
  ended: Promise<unknown>;
}

/** A camera made of a flat list of features. It holds the only state, and checks each change once. */
export class Device implements Camera {
  readonly #listeners: { [Name in keyof CameraEvents]: Listeners<CameraEvents[Name]> } = {
    state: new Listeners(),
    capabilities: new Listeners(),
    event: new Listeners(),
  };
  readonly #entries: FeatureEntry[] = [];
  readonly #subscriptions = new Set<Unsubscribe | undefined>();
  #description = describe([]);
  #capabilities = NO_CAPABILITIES;
  /** Changes and commands begin in the order given, unless a check is slow. They may end in any order. */
  readonly #starts = new TaskQueue();
  /** For each feature, the last of its changes that is waiting for a check. */
  readonly #checking = new Map<Feature, Promise<void>>();
  readonly #motionDemand = new Demand(() => this.#passOnMotionDemand());
  /** The feature that has been told that motion is wanted. */
  #motionSupplier: Feature | undefined;
  #announcedMotion = false;
  #closed = false;
  readonly media: MediaHub;

  constructor(options: MediaOptions) {
    this.media = new MediaHub(this, options);
  }

  get state(): Readonly<CameraState> {
    return this.#description.state;
  }

  get capabilities(): Capabilities {
    return this.#capabilities;
  }

  /** Appends a feature, which the device closes with itself. */
  add<Added extends Feature>(feature: Added, isPresent?: FeatureEntry["isPresent"]): Added {
    this.#entries.push({ feature, isPresent });
    const changes = feature.changes?.add(() => this.#refresh());
    const events = feature.events?.add((event) => {
      // A camera behind a server may have clips of its own, which are not this device's.
      const isOurs = event.type !== "recording" || this.ownerOf("recording") === feature;
      if (isOurs && this.#description.offers.has(feature)) this.#announce(event);
    });
    this.#subscriptions.add(changes).add(events);
    this.#refresh();
    return feature;
  }

  ownerOf(control: string): Feature | undefined {
    return this.#description.owners.get(control);
  }

  on<Name extends keyof CameraEvents>(
    name: Name,
    listener: (...args: CameraEvents[Name]) => void,
  ): Unsubscribe {
    const unsubscribe = this.#listeners[name].add(listener);
    this.#subscriptions.add(unsubscribe);
    return () => {
      this.#subscriptions.delete(unsubscribe);
      unsubscribe();
    };
  }

  async set(input: ChangeInput, options: ChangeOptions = {}): Promise<Readonly<CameraState>> {
    const { ended } = await this.#starts.run<Begun>(() => {
      const plan = this.#plan(input, options);
      const { change, after, shares } = plan;
      const owners = [...shares.keys()];
      const waits = owners.flatMap((feature) => [
        this.#checking.get(feature),
        feature.check?.(change, after),
      ]);
      const [remoteSwitch, rest] = splitRemoteSwitch(change, shares) ?? [undefined, input];
      if (!remoteSwitch && !waits.some(Boolean)) return this.#begin(plan);

      // A check may take seconds. It waits outside the queue, and holds up only the changes of the same features.
      const begin = (part: ChangeInput): Promise<Begun> =>
        this.#starts.run(() => this.#begin(this.#plan(part, options)));
      const begun = allSettledOrThrow(waits).then(async () => {
        if (remoteSwitch) await (await begin(remoteSwitch)).ended;
        return begin(rest);
      });
      const turn: Promise<void> = Promise.allSettled([begun]).then(() => {
        for (const feature of owners)
          if (this.#checking.get(feature) === turn) this.#checking.delete(feature);
      });
      for (const feature of owners) this.#checking.set(feature, turn);
      return { ended: begun.then(({ ended }) => ended) };
    });
    await ended;
    return this.state;
  }

  async command(command: Command, options: CommandOptions = {}): Promise<void> {
    const { ended } = await this.#starts.run(() => {
      const handler = handlerFor(this.#description.commands, command);
      if (!handler) throw unsupportedCommand(command);
      return { ended: this.#perform({ type: "command", command, options }, () => handler(command, options)) };
    });
    await ended;
  }

  snapshot(options: SnapshotOptions = {}): Promise<Frame> {
    const lamp = this.ownerOf("lamp");
    return this.#perform(
      { type: "snapshot", options },
      () =>
        lamp?.aroundSnapshot?.(options, () => this.media.snapshot({ flash: false })) ??
        this.media.snapshot(options),
    );
  }

  frames(options?: FramesOptions): AsyncIterableIterator<Frame> {
    return this.media.frames(options);
  }

  watch(listener: (frame: Frame) => void): Unsubscribe {
    return this.media.jpegs(listener, { isViewer: true });
  }

  watchMotion(listener: (event: MotionEvent) => void): Unsubscribe {
    const unsubscribe = this.on("event", (event) => {
      if (event.type === "motion") listener(event);
    });
    const release = this.demandMotion();
    return () => {
      unsubscribe();
      release();
    };
  }

  /** Keeps motion detection running, for a caller that follows the state or all events anyway. */
  demandMotion(): Unsubscribe {
    return this.#motionDemand.hold();
  }

  async close(): Promise<void> {
    this.#closed = true;
    const closing = this.#entries.toReversed().map(async ({ feature }) => feature.close?.());
    await allSettledOrThrow([...closing, this.media.close()]).finally(() => {
      for (const unsubscribe of this.#subscriptions) unsubscribe?.();
    });
  }

  #plan(input: unknown, options: ChangeOptions): Plan {
    const after = this.#describeAfter(input, options);
    let change = parseChange(input, after.controls);
    for (const offer of after.offers.values()) change = offer.translate?.(change) ?? change;
    return { change, after, shares: sharesOf(change, after) };
  }

  async #begin({ change, after, shares }: Plan): Promise<Begun> {
    for (const feature of after.offers.keys()) if (feature.persist) await feature.persist(change, after);
    if (this.#closed) throw new UnavailableError("The camera is shutting down.");
    const action = { type: "set", change, origin: after.request.origin } as const;
    return { ended: this.#perform(action, () => applyShares(shares, this)) };
  }

  /** `source` is the one control that changes what the others accept. */
  #describeAfter(input: unknown, options: ChangeOptions): Description {
    const source = isRecord(input) ? input.source : undefined;
    if (source === undefined && Object.keys(options).length === 0) return this.#description;
    return describe(this.#entries, { ...options, ...parseChange({ source }, this.#description.controls) });
  }

  async #perform<Result>(action: Action, work: () => Promise<Result> | Result): Promise<Result> {
    const observers = [...this.#description.offers.keys()].map((feature) => feature.onAction?.(action));
    let succeeded = false;
    try {
      const result = await work();
      succeeded = true;
      return result;
    } finally {
      for (const ended of observers) ended?.(succeeded);
    }
  }

  /** The state and the capabilities are both in place before any listener hears of either. */
  #refresh(): void {
    const before: Record<string, unknown> = this.state;
    this.#description = describe(this.#entries);
    const { state, dialect, model, controls, commands } = this.#description;
    const entries = Object.entries(Object.freeze(state));
    const changed = Object.fromEntries(entries.filter(([key, value]) => before[key] !== value));
    const capabilities = { dialect, model, controls, commands: Object.keys(commands) };
    if (!isDeepStrictEqual(capabilities, this.#capabilities)) {
      this.#capabilities = capabilities;
      this.#listeners.capabilities.call(capabilities);
    }
    if (Object.keys(changed).length > 0) this.#listeners.state.call(this.state, changed);
    this.media.setSource(this.#description.mediaSource);
    this.#passOnMotionDemand();
    // An outage or a switch may swallow a motion event, and nobody should wait for its end for ever.
    const active = this.state.motion ?? false;
    if (["online", "problem", "source"].some((key) => key in changed) && active !== this.#announcedMotion)
      this.#announce({ type: "motion", active, score: 0, box: null });
  }

  #passOnMotionDemand(): void {
    const before = this.#motionSupplier;
    const supplier = this.#motionDemand.isActive ? this.ownerOf("motion_detection") : undefined;
    if (supplier === before) return;
    this.#motionSupplier = supplier;
    before?.setMotionWanted?.(false);
    supplier?.setMotionWanted?.(true);
  }

  #announce(event: CameraEvent): void {
    if (event.type === "motion") this.#announcedMotion = event.active;
    this.#listeners.event.call(event);
  }
}

import { BaseCamera } from "../base-camera";
import type { Camera, CommandOptions, Frame, SnapshotOptions, Unsubscribe } from "../camera";
import { FrameHub } from "../media/frame-hub";
import { parseChange } from "../protocol/change";
import type { Change, ChangeInput } from "../protocol/change";
import type { Command } from "../protocol/commands";
import type { CameraState } from "../protocol/state";
import { handlerFor } from "./feature";
import type { Feature } from "./feature";

/**
 * A camera with parts added. A part's controls and commands take the place of the camera's own. Closing it
 * closes the camera but not the parts, which several cameras may share.
 */
export class ExtendedCamera extends BaseCamera {
  protected readonly hub: FrameHub = new FrameHub({
    start: () => (this.#unwatch = this.inner.watch((frame) => this.hub.publish(frame))),
    stop: () => this.#unwatch?.(),
    countChanged: (viewers) => {
      this.#viewers = viewers;
      this.#refresh();
    },
    lingerMs: 0,
  });

  readonly #subscriptions: (Unsubscribe | undefined)[];
  #unwatch: Unsubscribe | undefined;
  #unwatchMotion: Unsubscribe | undefined;
  #viewers = 0;

  constructor(
    private readonly inner: Camera,
    private readonly parts: readonly Feature[],
    private readonly options: { countViewers?: boolean } = {},
  ) {
    super(inner.state);
    const refresh = (): void => this.#refresh();
    this.#subscriptions = [
      inner.on("state", refresh),
      inner.on("capabilities", refresh),
      inner.on("event", (event) => this.announce(event)),
      ...parts.flatMap((part) => [
        part.changes?.add(refresh),
        part.events?.add((event) => this.announce(event)),
      ]),
    ];
    refresh();
  }

  async set(input: ChangeInput): Promise<Readonly<CameraState>> {
    const checked = parseChange(input, this.capabilities.controls);
    const change = this.parts.reduce((sofar, part) => part.translate?.(sofar) ?? sofar, checked);
    const shares = new Map<Feature | undefined, Change>();
    for (const [key, value] of Object.entries(change)) {
      const owner = this.parts.findLast(({ controls }) => controls && key in controls);
      shares.set(owner, { ...shares.get(owner), [key]: value });
    }
    await Promise.all(
      [...shares].map(async ([part, share]) => (part ? part.apply?.(share) : this.inner.set(share))),
    );
    return this.state;
  }

  async command(command: Command, options: CommandOptions = {}): Promise<void> {
    const handler = this.parts.map(({ commands }) => handlerFor(commands, command)).findLast(Boolean);
    await (handler ? handler(command, options) : this.inner.command(command, options));
  }

  snapshot(options: SnapshotOptions = {}): Promise<Frame> {
    const part = this.parts.find((candidate) => candidate.aroundSnapshot !== undefined);
    const plain = (): Promise<Frame> => this.inner.snapshot({ ...options, flash: false });
    return part?.aroundSnapshot?.(options, plain) ?? this.inner.snapshot(options);
  }

  async close(): Promise<void> {
    for (const unsubscribe of this.#subscriptions) unsubscribe?.();
    this.#unwatchMotion?.();
    this.hub.close();
    await this.inner.close();
  }

  /** The events themselves come with all the others. */
  protected override wantMotion(wanted: boolean): void {
    this.#unwatchMotion?.();
    this.#unwatchMotion = wanted ? this.inner.watchMotion(() => undefined) : undefined;
  }

  #refresh(): void {
    const state = { ...this.inner.state, ...(this.options.countViewers && { viewers: this.#viewers }) };
    const controls = { ...this.inner.capabilities.controls };
    const commands = new Set(this.inner.capabilities.commands);
    for (const part of this.parts) {
      Object.assign(state, part.state);
      state.problem ??= part.problem ?? null;
      Object.assign(controls, part.controls);
      for (const name of Object.keys(part.commands ?? {})) commands.add(name);
    }
    this.describe(state, { ...this.inner.capabilities, controls, commands: [...commands] });
  }
}

import type { CommandOptions, Frame, SnapshotOptions, Unsubscribe } from "../../camera";
import { handlerFor } from "../../device/feature";
import { BusyError, RefusedError, UnreachableError, toCameraError } from "../../errors";
import type { CameraError } from "../../errors";
import type { Change } from "../../protocol/change";
import type { Command } from "../../protocol/commands";
import { isFirmwareControl } from "../../protocol/controls";
import type { ControlValue, FirmwareControlName } from "../../protocol/controls";
import { toWire } from "../../protocol/firmware";
import { FRAME_SIZE_NUMBERINGS, frameSizeNumber } from "../../protocol/frame-sizes";
import type { FrameSizeName } from "../../protocol/frame-sizes";
import type { CameraState } from "../../protocol/state";
import { numberOf } from "../../util/numbers";
import { allSettledOrThrow } from "../../util/promises";
import { TaskQueue } from "../../util/task-queue";
import { linkClosed } from "../failures";
import type { Link, LinkContext, Status, StreamSink } from "../link";
import type { Board, BoardHost } from "./board";
import { BOARD_QUEUE, BoardHttp } from "./board-http";
import { NUMBERINGS, hasSize, narrowed } from "./numbering";
import type { Numbering } from "./numbering";
import { STALE_FRAMES, SharedStream } from "./shared-stream";
import { readControls } from "./board-status";

/** A board announces nothing, so changes made elsewhere, serial input and its loss are all found by asking. */
const POLL_MS = 3000;
const SENSOR_FAILED = "The board's camera sensor did not start. Check its ribbon cable and power supply.";

export async function connectToBoard(
  context: LinkContext,
  status: Status,
  make: (host: BoardHost) => Board,
): Promise<Link> {
  const link = new BoardLink(context, status, make);
  try {
    await link.begin();
    return link;
  } catch (error) {
    link.close();
    throw error;
  }
}

/** A connection to an ESP32-CAM of any firmware. */
class BoardLink implements Link {
  readonly #http: BoardHttp;
  readonly #board: Board;
  readonly #stream: SharedStream;
  /** Pictures take turns, since each may light the lamp. */
  readonly #pictures = new TaskQueue(BOARD_QUEUE);
  /** The user's values of the controls that a picture has overridden. */
  readonly #overridden = new Map<FirmwareControlName, ControlValue>();
  #status: Status;
  #values: Partial<CameraState> = {};
  #phase: "starting" | "connected" | "closed" = "starting";
  #poll: NodeJS.Timeout | undefined;

  constructor(
    private readonly context: LinkContext,
    status: Status,
    make: (host: BoardHost) => Board,
  ) {
    const { transport, base, memory } = context;
    this.#http = new BoardHttp(transport, base);
    this.#board = make({
      http: this.#http,
      lampWasReset: () => this.#relight(memory.lamp ?? this.#values.lamp),
      lost: (error) => this.#lose(error),
    });
    this.#stream = new SharedStream({
      host: transport.host,
      memory,
      open: (sink) => this.#board.stream(sink),
      stopped: () => {
        if (this.#streamTakesLamp && this.#values.lamp) this.#relight(this.#values.lamp);
      },
      periodMs: () => this.#board.periodMs?.(this.#status) ?? 1000 / (this.#values.frame_rate || Infinity),
      check: () => this.#refresh(),
      stalled: (error) => this.#lose(error),
    });
    this.#status = status;
    this.#read(status);
  }

  async begin(): Promise<void> {
    const { memory } = this.context;
    if (!memory.numberings && this.#values.framesize) await this.#learnNumbering();
    await Promise.all([...memory.pins.values()].map((write) => this.command(write, {})));
    const hasPendingRestores = memory.pendingRestores.size > 0;
    await this.#restore();
    const restoresLamp = memory.lamp !== undefined && this.#values.lamp !== undefined;
    if (restoresLamp) await this.#write("lamp", memory.lamp);
    const status = hasPendingRestores || restoresLamp ? await this.#http.status() : this.#status;
    if (this.#phase === "closed") throw linkClosed();
    this.#phase = "connected";
    this.#read(status);
    this.#pollLater();
  }

  async set({ framesize, ...change }: Change): Promise<void> {
    // Without autolamp, nothing would put out the flash that it has lit for the stream.
    const endsFlash = change.autolamp === false && this.#streamTakesLamp && this.#stream.wanted;
    if (endsFlash) change.lamp ??= this.#values.lamp;
    const writes = Object.entries(change).map(async ([name, value]) => {
      if (!isFirmwareControl(name)) return;
      this.context.memory.pendingRestores.delete(name);
      if (this.#overridden.has(name)) this.#overridden.set(name, value);
      else await this.#write(name, value);
      if (name === "lamp") this.context.memory.lamp = Number(value);
      this.#values = { ...this.#values, [name]: value };
      this.context.observer.changed({ [name]: value });
    });
    await allSettledOrThrow([
      ...writes,
      framesize && this.#pictures.run(() => this.#resize(framesize), "resize"),
    ]);
  }

  async command(command: Command, options: CommandOptions): Promise<void> {
    if (command.command !== "reboot") return handlerFor(this.#board.commands, command)?.(command, options);
    await this.#http.reboot();
    this.context.memory.pins.clear();
    this.context.memory.pendingRestores.clear();
    this.context.memory.lamp = undefined;
    this.#lose(new UnreachableError("The camera is rebooting."));
  }

  snapshot({ flash }: SnapshotOptions): Promise<Frame> {
    const lit = flash ?? this.#values.autolamp ?? false;
    return this.#pictures.run(() => this.#picture(lit), lit);
  }

  stream(sink: StreamSink): Unsubscribe {
    return this.#stream.subscribe(sink);
  }

  close(error: CameraError = linkClosed()): void {
    this.#phase = "closed";
    clearTimeout(this.#poll);
    this.#stream.fail(error);
    this.#board.close?.();
    this.#http.close();
  }

  get #numbering(): Numbering {
    return this.context.memory.numberings?.[0] ?? FRAME_SIZE_NUMBERINGS[2020];
  }

  get #streamTakesLamp(): boolean {
    return Boolean(this.#board.streamTakesLamp && this.#values.autolamp && !this.#overridden.has("autolamp"));
  }

  #relight(level: number | undefined): void {
    this.#write("lamp", level).catch(() => undefined); // The next poll finds a board that has gone.
  }

  #lose(error: CameraError): void {
    const wasConnected = this.#phase === "connected";
    this.close(error);
    if (wasConnected) this.context.observer.lost(error);
  }

  #pollLater(): void {
    if (this.#phase === "closed") return;
    const again = (): void => this.#pollLater();
    this.#poll = setTimeout(() => void this.#refresh().then(again, again), POLL_MS);
  }

  async #refresh(): Promise<void> {
    try {
      this.#read(await this.#http.status());
    } catch (error) {
      // A board that is busy streaming may be slow to answer; its stream has a watchdog of its own.
      if (!this.#stream.flowing) this.#lose(toCameraError(error));
      throw error;
    }
    // Not awaited, since a picture may be waiting for this check.
    if (this.context.memory.pendingRestores.size > 0)
      this.#pictures.run(() => this.#restore(), "restore").catch(() => undefined); // The next poll tries again.
  }

  #read(raw: Status): void {
    const { observer, memory, base } = this.context;
    const { dialect, firmware, sensor, commands, canReboot } = this.#board;
    const status = this.#board.normalise?.(raw) ?? raw;
    const { values, controls } = readControls(status, sensor, this.#numbering);
    const text = status.serial_buf;
    const isNewText = typeof text === "string" && text !== "" && text !== this.#status.serial_buf;
    if (this.#streamTakesLamp && this.#stream.wanted) values.lamp = this.#values.lamp;
    this.#status = status;
    this.#values = { ...values, ...Object.fromEntries([...memory.pendingRestores, ...this.#overridden]) };
    if (this.#phase !== "connected") return;

    memory.noteReportedLamp(this.#values.lamp);
    const name = (typeof status.cam_name === "string" && status.cam_name) || base.hostname;
    const online = controls.framesize !== undefined;
    observer.described(
      { name, online, problem: online ? null : SENSOR_FAILED, ...this.#values },
      {
        dialect,
        model: `ESP32-CAM, ${sensor.name}, ${firmware}`,
        controls,
        commands: [...Object.keys(commands), ...(canReboot ? ["reboot"] : [])],
      },
    );
    if (isNewText) observer.happened({ type: "serial", text });
  }

  async #write(name: FirmwareControlName, value: ControlValue | undefined): Promise<void> {
    if (value === undefined) return;
    const wire = toWire(name, value);
    await (this.#board.write?.(name, wire) ?? this.#http.set(name, wire));
  }

  async #resize(size: FrameSizeName): Promise<void> {
    for (let attempt = 0; attempt < NUMBERINGS.length; attempt++) {
      const number = frameSizeNumber(size, this.#numbering);
      await this.#http.set("framesize", number);
      const picture = await this.#learnNumbering();
      if (!picture || hasSize(picture, size) || frameSizeNumber(size, this.#numbering) === number) break;
    }
    if (this.#values.framesize === size) return;
    throw new RefusedError(`The board did not take the size ${size}. Choose a smaller one.`, {
      parameter: "framesize",
    });
  }

  /** Compares a picture with the size that the board reports. Without a picture, the likeliest numbering stands. */
  async #learnNumbering(): Promise<Frame | undefined> {
    const { memory } = this.context;
    const picture = await this.#picture(false).catch(() => undefined);
    const status = await this.#http.status();
    if (picture)
      memory.numberings = narrowed(memory.numberings ?? NUMBERINGS, numberOf(status.framesize), picture);
    this.#read(status);
    return picture;
  }

  /**
   * A board's own flash comes too late for the frames that it holds, and leaves the lamp dark afterwards. So its
   * `autolamp` is set aside, and the lamp is lit steadily until a fresh frame has come.
   */
  async #picture(flash: boolean): Promise<Frame> {
    if (this.#phase === "closed") throw linkClosed();
    const { lamp, autolamp, flashlamp } = this.#values;
    const lit = flash && lamp !== undefined;
    try {
      if (autolamp && !this.#stream.flowing) await this.#override("autolamp", autolamp, false);
      if (lit) await this.#override("lamp", lamp, flashlamp ?? ((autolamp && lamp) || 100));
      return await this.#freshFrame(lit || Boolean(lamp));
    } finally {
      for (const [name, value] of [...this.#overridden].reverse())
        this.context.memory.pendingRestores.set(name, value);
      this.#overridden.clear();
      await this.#restore();
    }
  }

  /** What fails stays pending until the next poll or connection, or a flash would shine on for good. */
  async #restore(): Promise<void> {
    const { pendingRestores } = this.context.memory;
    const writes = [...pendingRestores].map(async ([name, value]) => {
      await this.#write(name, value).catch((error: unknown) => {
        if (!(error instanceof RefusedError)) throw error;
      });
      pendingRestores.delete(name);
    });
    await Promise.allSettled(writes);
  }

  #override(name: FirmwareControlName, own: ControlValue, value: ControlValue): Promise<void> {
    this.#overridden.set(name, own);
    return this.#write(name, value);
  }

  async #freshFrame(needsLight: boolean): Promise<Frame> {
    const board = this.#board;
    if (!board.still) return this.#stream.freshFrame();
    if (this.#stream.flowing || (needsLight && board.lightsOnlyWhileSending)) {
      try {
        return await this.#stream.freshFrame();
      } catch (error) {
        if (!(error instanceof BusyError)) throw error;
      }
    }
    for (let stale = 0; stale < STALE_FRAMES; stale++) await board.still();
    return board.still();
  }
}

import { readFile } from "node:fs/promises";
import path from "node:path";
import { BusyError, RefusedError, UnavailableError } from "../../core/errors";
import { clamp } from "../../core/util/numbers";
import { TaskQueue } from "../../core/util/task-queue";
import { channelFolder, listChips, locateChannel, sharedChannelError } from "./chips";
import type { Chip, ChannelLocation, Wiring } from "./chips";
import { MAX_SERVO_HZ } from "./output";
import type { PwmChannel } from "./output";
import { explainFailure, exportChannel, writeSysfs, writeSysfsWithRetry, readNumber } from "./sysfs-files";

export interface PwmRequest extends Wiring {
  frequency: number;
  /** For a lamp that lights when its pin is low. */
  inverted?: boolean;
}

/** Software PWM costs an interrupt for each edge, and a PCA9685 ends at 1526 Hz. */
const SLOW_CHIP_HZ = 1000;
const PCA9685_MIN_HZ = 24;

/** By folder. */
const openChannels = new Map<string, SysfsChannel>();

class SysfsChannel {
  readonly folder: string;
  #periodNs = 0;
  #duty = 0;
  readonly #writes = new TaskQueue();
  #isClosed = false;

  constructor(
    private readonly location: ChannelLocation,
    readonly request: PwmRequest,
  ) {
    this.folder = channelFolder(location);
  }

  write(duty: number): Promise<void> {
    if (this.#isClosed) return Promise.reject(new UnavailableError(`Pin ${this.request.pin} is closed.`));
    if (Number.isNaN(duty)) return Promise.reject(new RefusedError("A duty is a number from 0 to 1."));
    this.#duty = clamp(duty, 0, 1);
    // Writes that are still waiting become one, with the newest duty.
    return this.#enqueue(() => writeSysfs(this.folder, "duty_cycle", this.#highNs()), "duty");
  }

  /** The output stays enabled, because the level of a disabled one is undefined. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#writes.drain();
    if (openChannels.get(this.folder) === this) openChannels.delete(this.folder);
  }

  /** The kernel refuses every write while the period is 0, and any state whose duty exceeds its period. */
  start(periodNs: number): Promise<void> {
    return this.#enqueue(async () => {
      const set = (name: string, value: number | string): Promise<void> =>
        writeSysfsWithRetry(this.folder, name, value);
      const before = await readNumber(this.folder, "period");
      if (before !== periodNs) {
        if (before > 0) await set("duty_cycle", 0);
        await set("period", periodNs);
      }
      this.#periodNs = periodNs;
      const polarity = await readFile(path.join(this.folder, "polarity"), "utf8").catch(() => "");
      if (polarity.startsWith("inversed")) {
        await set("enable", 0);
        await set("polarity", "normal");
      }
      await set("duty_cycle", this.#highNs());
      await set("enable", 1);
    });
  }

  /** Inverts the duty itself, because not every chip supports `polarity`. */
  #highNs(): number {
    return Math.round((this.request.inverted ? 1 - this.#duty : this.#duty) * this.#periodNs);
  }

  #enqueue(task: () => Promise<void>, key?: string): Promise<void> {
    return this.#writes.run(task, key).catch((error: unknown) => {
      throw explainFailure(error, this.location);
    });
  }
}

const isDimmer = ({ frequency }: PwmRequest): boolean => frequency > MAX_SERVO_HZ;

function periodNsOn({ kind }: Chip, { frequency }: PwmRequest): number {
  if (kind === "pca9685" && frequency < PCA9685_MIN_HZ) {
    throw new RefusedError(
      `A PCA9685 cannot run at ${frequency} Hz. Set "frequency" to ${PCA9685_MIN_HZ} or more.`,
    );
  }
  const isSlow = kind === "software" || kind === "pca9685";
  return Math.round(1e9 / (isSlow ? Math.min(frequency, SLOW_CHIP_HZ) : frequency));
}

async function runningNeighbours({
  chip,
  channel: own,
}: ChannelLocation): Promise<(ChannelLocation & { periodNs: number })[]> {
  const running = [];
  for (let channel = 0; channel < chip.channels; channel++) {
    const folder = channelFolder({ chip, channel });
    if (channel === own || (await readNumber(folder, "enable")) !== 1) continue;
    running.push({ chip, channel, periodNs: await readNumber(folder, "period") });
  }
  return running;
}

/** A PCA9685 has one period for all its outputs. A servo needs its exact period, so lamps take the servo's. */
async function startOnSharedClock(
  output: SysfsChannel,
  location: ChannelLocation,
  periodNs: number,
): Promise<void> {
  const others = (await runningNeighbours(location)).filter((other) => other.periodNs !== periodNs);
  if (others[0] && isDimmer(output.request)) return output.start(others[0].periodNs);

  for (const other of others) {
    const ours = openChannels.get(channelFolder(other));
    if (ours ? isDimmer(ours.request) : (await readNumber(channelFolder(other), "duty_cycle")) === 0)
      continue;
    const hertz = Math.round(1e9 / other.periodNs);
    const stop = ours ? "" : `, or stop it with "echo ${other.channel} > ${other.chip.folder}/unexport"`;
    throw new BusyError(
      `A PCA9685 has one frequency, and its channel ${other.channel} runs at ${hertz} Hz. ` +
        `Set "frequency" to ${hertz}${stop}.`,
    );
  }
  for (const other of others) await writeSysfs(channelFolder(other), "enable", 0);
  await output.start(periodNs);
  for (const other of others) await openChannels.get(channelFolder(other))?.start(periodNs);
}

/** Starts an output at duty 0 through the kernel's PWM files under `root`. Open one output at a time. */
export async function openPwmChannel(root: string, where: PwmRequest): Promise<PwmChannel> {
  const location = locateChannel(await listChips(root), where);
  const periodNs = periodNsOn(location.chip, where);
  const output = new SysfsChannel(location, where);
  const holder = openChannels.get(output.folder);
  if (holder) throw sharedChannelError(where.pin, holder.request.pin, location);
  openChannels.set(output.folder, output);
  try {
    await exportChannel(location);
    await (location.chip.kind === "pca9685"
      ? startOnSharedClock(output, location, periodNs)
      : output.start(periodNs));
    return output;
  } catch (error) {
    // A PCA9685 channel that is exported but has no period would lock the period of all the others.
    if ((await readNumber(output.folder, "period")) === 0) {
      await writeSysfs(location.chip.folder, "unexport", location.channel).catch(() => undefined);
    }
    await output.close();
    throw explainFailure(error, location);
  }
}

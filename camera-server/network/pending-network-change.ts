import { z } from "zod";
import { BusyError, RefusedError, messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import { Checkpoint, activate, nmcli, query } from "./nmcli";
import { PROFILE_PREFIX } from "./plan";
import type { Plan } from "./plan";
import type { Settings } from "./variables";

const CONFIRM_SECONDS = 180;
/** Lets the reply to the request leave before the link goes down. */
const REPLY_MS = 500;

interface Pending {
  plan: Plan;
  settings: Settings;
  checkpoint: Checkpoint;
  endsAt: number;
  phase: "connecting" | "connected" | "failed" | "confirming";
  timer?: NodeJS.Timeout;
  error?: string;
}

export const changeReportSchema = z.object({
  pending: z
    .object({
      change: z.string(),
      phase: z.enum(["connecting", "connected", "failed", "confirming"]),
      seconds_left: z.number(),
      error: z.string().optional(),
    })
    .nullable(),
  last: z
    .object({
      change: z.string(),
      result: z.enum(["confirmed", "rolled back"]),
      error: z.string().optional(),
    })
    .nullable(),
});
export type ChangeReport = z.infer<typeof changeReportSchema>;

/**
 * Tries one network change at a time. Until it is confirmed, it lives only in NetworkManager's memory and
 * under a checkpoint, so the deadline undoes it and so does a power cut.
 */
export class PendingNetworkChange {
  #pending: Pending | undefined;
  #last: ChangeReport["last"] = null;
  readonly #closing = new AbortController();

  constructor(private readonly log: Log) {}

  /** Aborts when the server ends for good. */
  get closed(): AbortSignal {
    return this.#closing.signal;
  }

  get report(): ChangeReport {
    if (!this.#pending) return { pending: null, last: this.#last };
    const { plan, phase, endsAt, error } = this.#pending;
    const seconds_left = Math.max(0, Math.round((endsAt - performance.now()) / 1000));
    return { pending: { change: plan.summary, phase, seconds_left, error }, last: this.#last };
  }

  assertIdle(): void {
    if (this.#pending) {
      throw new BusyError("Another network change is waiting. Confirm it, or wait until it is rolled back.");
    }
  }

  /** Resolves once the change is ready; it is then made in the background. `confirm` hands `settings` back. */
  async begin(plan: Plan, settings: Settings): Promise<void> {
    this.assertIdle();
    const endsAt = performance.now() + CONFIRM_SECONDS * 1000;
    const checkpoint = await Checkpoint.create(plan.device, CONFIRM_SECONDS);
    try {
      await prepare(plan);
    } catch (error) {
      // Nothing has changed, and a checkpoint left behind would block the next try.
      await checkpoint.commit().catch(() => checkpoint.abandon());
      throw error;
    }
    const pending: Pending = { plan, settings, checkpoint, endsAt, phase: "connecting" };
    this.#pending = pending;
    this.log.warn(
      `Trying ${plan.summary}. POST /api/network/confirm within ${CONFIRM_SECONDS} s to keep it.`,
    );
    pending.timer = setTimeout(() => void this.#connect(pending), REPLY_MS);
    void checkpoint.ended.then(async ({ code }) => {
      if (code !== 0 && this.#pending === pending) await this.#rolledBack(pending);
    });
  }

  async confirm(): Promise<Settings> {
    const pending = this.#pending;
    if (!pending)
      throw new RefusedError("No network change is waiting. GET /api/network shows how the last one ended.");
    if (pending.error) throw new RefusedError(`The change failed and will be rolled back. ${pending.error}`);
    if (pending.phase !== "connected")
      throw new BusyError("The change is still being made. Try again in a moment.");
    pending.phase = "confirming";
    await pending.checkpoint.commit();
    try {
      await keep(pending.plan);
    } finally {
      this.#pending = undefined;
    }
    this.#last = { change: pending.plan.summary, result: "confirmed" };
    this.log.info(`Keeping ${pending.plan.summary}.`);
    return pending.settings;
  }

  /** NetworkManager still rolls back what was pending. */
  async close(): Promise<void> {
    this.#closing.abort();
    const pending = this.#pending;
    this.#pending = undefined;
    clearTimeout(pending?.timer);
    await pending?.checkpoint.abandon();
  }

  async #connect(pending: Pending): Promise<void> {
    try {
      await activate(pending.plan.uuid, pending.plan.key);
      pending.phase = "connected";
    } catch (error) {
      pending.phase = "failed";
      pending.error = messageOf(error);
      this.log.error(`Could not use ${pending.plan.summary}. ${pending.error}`);
    }
  }

  async #rolledBack({ plan, error, timer }: Pending): Promise<void> {
    clearTimeout(timer);
    if (plan.newProfile) await discard(plan.uuid);
    this.#pending = undefined;
    this.#last = { change: plan.summary, result: "rolled back", error };
    this.log.warn(`Nobody confirmed ${plan.summary}, so the earlier network settings are back.`);
  }
}

async function prepare({ newProfile, uuid, device, properties }: Plan): Promise<void> {
  const target = newProfile
    ? [
        "add",
        "save",
        "no",
        "type",
        "wifi",
        "ifname",
        device,
        "con-name",
        newProfile,
        "connection.uuid",
        uuid,
        "connection.autoconnect",
        "no",
      ]
    : ["modify", "--temporary", "uuid", uuid];
  await nmcli(["connection", ...target, ...Object.entries(properties).flat()]);
}

/** Any `modify` without `--temporary` writes the whole profile to disk. */
async function keep({ newProfile, uuid }: Plan): Promise<void> {
  const priority = newProfile ? ["connection.autoconnect-priority", "100"] : [];
  await nmcli(["connection", "modify", "uuid", uuid, "connection.autoconnect", "yes", ...priority]);
  if (!newProfile) return;
  const ours = ["wifi", "hotspot"].map((name) => PROFILE_PREFIX + name);
  for (const [name = "", other = ""] of await query("NAME,UUID", ["connection", "show"])) {
    if (ours.includes(name) && other !== uuid) await discard(other);
  }
}

/** A profile that will not go is only clutter. */
async function discard(uuid: string): Promise<void> {
  await nmcli(["connection", "delete", "uuid", uuid]).catch(() => undefined);
}

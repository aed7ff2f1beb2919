import type { HeartbeatOptions } from "../../../core/util/sockets";

/** A socket that answers no ping for 15 s is closed. */
export const HEARTBEAT: HeartbeatOptions = { tickMs: 3000, maxSilentTicks: 5 };

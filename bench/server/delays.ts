import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { CameraClient } from "../../core";
import { timed } from "../shared/statistics";
import { ageMs, FORMAT } from "./film";
import type { Pi } from "./stage";

const END_OF_IMAGE = Buffer.of(0xff, 0xd9);

const deadlineFor = (frames: number): AbortSignal => AbortSignal.timeout((2000 * frames) / FORMAT.fps);

function complete(delays: number[], count: number): number[] {
  if (delays.length < count) throw new Error(`Only ${delays.length} of ${count} frames came in time.`);
  return delays;
}

/** The age of each of the next frames as a loop over `frames()` gets it. */
export async function clientDelays(client: CameraClient, count: number): Promise<number[]> {
  const delays: number[] = [];
  for await (const { data } of client.frames({ signal: deadlineFor(count) })) {
    if (delays.push(ageMs(data)) === count) break;
  }
  return complete(delays, count);
}

/** The same on a bare socket, whose reader does not even join the pieces of a frame. */
export async function bareDelays(port: number, count: number): Promise<number[]> {
  const delays: number[] = [];
  const socket = connect({ host: "127.0.0.1", port, signal: deadlineFor(count) });
  let first: Buffer | undefined;
  socket.on("data", (chunk: Buffer) => {
    first ??= chunk;
    if (!chunk.subarray(-2).equals(END_OF_IMAGE)) return;
    if (delays.push(ageMs(first)) === count) socket.destroy();
    first = undefined;
  });
  await once(socket, "close");
  return complete(delays, count);
}

/** From `set` to its answer, which follows the write. The pauses spread the calls over the time of a frame. */
export async function lampDelays(client: CameraClient, pi: Pi, count: number): Promise<number[]> {
  const delays: number[] = [];
  for (let call = 0; call < count; call++) {
    const lamp = 1 + ((call * 37) % 100);
    const [ms] = await timed(() => client.set({ lamp }));
    if (Math.abs(pi.duty() - lamp) > 0.5) throw new Error(`The duty cycle is ${pi.duty()}%, not ${lamp}%.`);
    delays.push(ms);
    await sleep(5 + (call % 17));
  }
  return delays;
}

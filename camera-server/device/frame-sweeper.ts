import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import type { Frame } from "../../core/camera";

/** A frame passes through up to four buffers, and 8 MB of dead ones set off a full collection. */
const SWEEP_EVERY_BYTES = 2 ** 20;

type Collect = (options: { type: "minor" }) => void;

let collect: Collect | undefined;
let lastFrame: Frame | undefined;
let bytes = 0;

function collectYoung(): void {
  if (!collect) {
    // Only a context that is made after this gets the function.
    setFlagsFromString("--expose-gc");
    collect = runInNewContext("globalThis.gc ?? (() => {})") as Collect;
  }
  collect({ type: "minor" });
}

/**
 * Is shown each frame that passes, and has the dead ones freed in time. Their bytes lie outside V8's heap, so V8
 * lets some 30 MB of them pile up, and malloc then keeps that memory for good, also in a server that is idle.
 */
export function sweepAfter(frame: Frame): void {
  if (frame === lastFrame) return; // It passes both its source and the switch.
  lastFrame = frame;
  bytes += frame.data.length;
  if (bytes < SWEEP_EVERY_BYTES) return;
  bytes = 0;
  // By then this frame has gone out to its viewers.
  setImmediate(collectYoung);
}

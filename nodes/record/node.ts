import type { NodeMessage } from "node-red";
import { UnavailableError, UnsupportedError } from "../../core/errors";
import type { CameraEvent } from "../../core/protocol/events";
import { withDeadline } from "../../core/util/deadline";
import type { Behaviour, NodeContext } from "../shared/camera-node";
import { parseAction, parseDuration, parseIfJson } from "../shared/evaluate";
import { INPUTS } from "../shared/typed-inputs";
import { active, idle } from "../shared/node-status";
import { isRecord } from "../../core/util/is-record";

const RETRY_MS = 2000;
const CLOSE_TIMEOUT_MS = 3000;

export function recordNode({ RED, node, camera, read, refresh }: NodeContext): Behaviour {
  /** The latest message, for as long as the recording that it started or stopped goes on. */
  let request: NodeMessage | undefined;
  /** Starts and stops that the camera has yet to answer. A start reports its own failure. */
  const pending = { start: 0, stop: 0 };
  let timer: NodeJS.Timeout | undefined;
  let closed = false;

  function cancelTimer(): void {
    clearTimeout(timer);
    timer = undefined;
  }

  /** If the camera is away then, this keeps trying until the recording is known to be over. */
  function stopIn(ms: number): void {
    cancelTimer();
    const own = (timer = setTimeout(() => {
      camera.set({ recording: false }).catch(() => timer === own && stopIn(RETRY_MS));
    }, ms));
  }

  function clearIfFinished(): void {
    if (camera.state.recording !== false || pending.start + pending.stop > 0) return;
    request = undefined;
    cancelTimer();
    refresh();
  }

  function onEvent(event: CameraEvent): void {
    if (!request || event.type !== "recording" || event.phase === "started") return;
    const template = request;
    const copy = (): NodeMessage => RED.util.cloneMessage(template);
    const { clip, message = "The recording failed." } = event;
    if (clip) {
      const url = new URL(`api/recordings/${encodeURIComponent(clip.id)}`, camera.url).href;
      node.send({ ...copy(), payload: { ...clip, url, thumbnail: `${url}/thumbnail` } });
    }
    if (event.phase === "failed" && pending.start === 0) node.error(new UnavailableError(message), copy());
  }

  async function setRecording(action: "start" | "stop", msg: NodeMessage): Promise<void> {
    const before = request;
    request = msg;
    pending[action]++;
    try {
      await camera.set({ recording: action === "start" });
    } catch (cause) {
      if (request === msg) request = before;
      throw cause instanceof UnsupportedError ? cannotRecord(cause) : cause;
    } finally {
      pending[action]--;
      clearIfFinished();
    }
  }

  const subscriptions = [camera.on("event", onEvent), camera.on("state", clearIfFinished)];

  return {
    async input(msg) {
      const value = parseIfJson(await read(INPUTS.action, msg));
      const given = isRecord(value) ? value : { action: value };
      const action = parseAction(given.action);
      const duration = action === "start" ? (given.duration ?? (await read(INPUTS.duration, msg))) : 0;
      const seconds = parseDuration(duration);
      await setRecording(action, msg);
      if (request !== msg) return undefined;
      if (seconds === 0) cancelTimer();
      else if (closed) await camera.set({ recording: false });
      else stopIn(seconds * 1000);
      return undefined;
    },

    status() {
      const { recording } = camera.state;
      if (recording === undefined) return idle("cannot record");
      if (!recording) return idle("stopped");
      return active(timer ? "recording, timed" : "recording");
    },

    /** A timer cannot outlive its node, so its recording ends early. */
    close() {
      closed = true;
      for (const unsubscribe of subscriptions) unsubscribe();
      if (!timer) return undefined;
      cancelTimer();
      const stopped = camera.set({ recording: false }).then(() => undefined);
      return withDeadline(
        stopped,
        CLOSE_TIMEOUT_MS,
        "The camera did not answer, so it may still be recording.",
      );
    },
  };
}

function cannotRecord(cause: UnsupportedError): UnsupportedError {
  return new UnsupportedError(
    "This camera cannot record by itself. Put it behind a server, with swivelcam serve --source and its address, and point this node's camera at that server.",
    { parameter: "recording", cause },
  );
}

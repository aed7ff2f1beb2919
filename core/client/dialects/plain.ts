import type { Frame, Unsubscribe } from "../../camera";
import { TimeoutError, toCameraError } from "../../errors";
import type { CameraError } from "../../errors";
import { unsupportedCommand } from "../../protocol/commands";
import { TaskQueue } from "../../util/task-queue";
import { BOARD_QUEUE } from "../board/board-http";
import { STALE_FRAMES, SharedStream, streamBusyError } from "../board/shared-stream";
import { linkClosed, notACamera } from "../failures";
import { fetchJpeg, streamMultipart } from "../http-pictures";
import type { Link, LinkContext, StreamSink } from "../link";

/** How often a JPEG address is fetched to make a stream. */
const JPEG_PERIOD_MS = 500;
/** How often an unwatched camera is asked whether it is still there. */
const CHECK_MS = 15_000;

/** An address that gives an MJPEG stream or a JPEG, and has no controls. */
export async function connectToPlainUrl({ transport, given, observer, memory }: LinkContext): Promise<Link> {
  const lifetime = new AbortController();
  const { signal } = lifetime;
  const contentType = (): Promise<string> =>
    transport.read(given, { signal }, (answer) => answer.contentType);
  const type = await contentType().catch((error: unknown) => {
    // The camera has just answered for /status, so it is there.
    throw error instanceof TimeoutError ? streamBusyError(transport.host) : error;
  });
  const isStream = type.startsWith("multipart/");
  if (!isStream && !/^image\/jpe?g/.test(type)) throw notACamera(transport.host, "neither MJPEG nor JPEG");

  const queue = new TaskQueue(BOARD_QUEUE);
  const fetchOne = (): Promise<Frame> => queue.run(() => fetchJpeg(transport, given, { signal }), "picture");
  const fetchFresh = async (): Promise<Frame> => {
    for (let stale = 0; stale < STALE_FRAMES; stale++) await fetchOne();
    return fetchOne();
  };
  const close = (error: CameraError = linkClosed()): void => {
    clearInterval(checks);
    lifetime.abort();
    stream.fail(error);
  };
  const onConnectionLost = (error: unknown): void => {
    if (signal.aborted) return;
    close(toCameraError(error));
    observer.lost(toCameraError(error));
  };
  const stream = new SharedStream({
    host: transport.host,
    memory,
    open: (sink) => (isStream ? streamMultipart(transport, given, sink) : poll(fetchOne, sink)),
    periodMs: () => 0,
    // With no other route to ask, a stream that is held cannot be told from a camera that has gone.
    check: () => (isStream ? Promise.resolve() : fetchOne()),
    stalled: onConnectionLost,
  });
  const checks = setInterval(() => {
    if (!stream.wanted) queue.run(contentType, "check").catch(onConnectionLost);
  }, CHECK_MS);

  observer.described(
    { name: given.hostname, online: true, problem: null },
    {
      dialect: isStream ? "mjpeg" : "jpeg",
      model: isStream ? "MJPEG stream" : "JPEG address",
      controls: {},
      commands: [],
    },
  );
  return {
    set: () => Promise.resolve(),
    command: (command) => Promise.reject(unsupportedCommand(command)),
    snapshot: () => (isStream ? stream.freshFrame() : fetchFresh()),
    stream: (sink) => stream.subscribe(sink),
    close,
  };
}

function poll(fetchOne: () => Promise<Frame>, sink: StreamSink): Unsubscribe {
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;
  const next = (): void => {
    fetchOne().then(
      (frame) => {
        if (stopped) return;
        timer = setTimeout(next, JPEG_PERIOD_MS);
        sink.frame(frame);
      },
      (error: unknown) => {
        if (!stopped) sink.ended(toCameraError(error));
      },
    );
  };
  next();
  return () => {
    stopped = true;
    clearTimeout(timer);
  };
}

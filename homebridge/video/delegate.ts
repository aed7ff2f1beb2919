import type {
  CameraStreamingDelegate,
  PrepareStreamCallback,
  PrepareStreamRequest,
  PrepareStreamResponse,
  SnapshotRequest,
  SnapshotRequestCallback,
  StreamingRequest,
  StreamRequestCallback,
} from "homebridge";
import type { Unsubscribe } from "../../core/camera";
import { messageOf, toCameraError } from "../../core/errors";
import type { Log } from "../../core/log";
import { SrtpSender } from "../../core/rtp/srtp-sender";
import { clamp } from "../../core/util/numbers";
import { senderAddress, viewerAddress } from "./addresses";
import type { LiveVideo, Viewing } from "./live-video";
import { isLocalViewer, qualityOf } from "./quality";
import type { SnapshotCache } from "./snapshot-cache";

interface Session {
  sender: SrtpSender;
  /** Gives up the encoder that was started ahead of the viewing. */
  unreserve?: Unsubscribe;
  viewing?: Viewing;
  /** Known from the start only: a reconfigure does not tell. */
  isLocal?: boolean;
}

/** Answers Home's requests for snapshots and streams. */
export class CameraDelegate implements CameraStreamingDelegate {
  readonly #sessions = new Map<string, Session>();

  constructor(
    private readonly snapshots: SnapshotCache,
    private readonly video: LiveVideo,
    private readonly log: Log,
    /** Tells HAP that a session's place is free. */
    private readonly releaseSession: (sessionId: string) => void,
  ) {}

  handleSnapshotRequest(request: SnapshotRequest, callback: SnapshotRequestCallback): void {
    const size = { width: clamp(request.width, 16, 4096), height: clamp(request.height, 16, 4096) };
    void this.snapshots
      .snapshot(size)
      .then(
        (jpeg) => callback(undefined, jpeg),
        (error: unknown) => callback(this.#reported("Could not take a snapshot.", error)),
      )
      // After the answer, which neither should delay.
      .then(() => new Promise(setImmediate))
      .then(() => this.video.expectViewer())
      .catch((error: unknown) => this.#reported("Could not get ready for live video.", error));
  }

  prepareStream(request: PrepareStreamRequest, callback: PrepareStreamCallback): void {
    this.#prepare(request)
      .then(
        (response) => callback(undefined, response),
        (error: unknown) => callback(this.#reported("Could not prepare a stream.", error)),
      )
      .catch((error: unknown) => {
        this.#reported("Could not answer a request for a stream.", error);
        this.#abandon(request.sessionID);
      });
  }

  handleStreamRequest(request: StreamingRequest, callback: StreamRequestCallback): void {
    try {
      this.#follow(request);
    } catch (error) {
      this.#end(request.sessionID);
      callback(this.#reported("Could not stream.", error));
      return;
    }
    callback();
  }

  close(): void {
    this.video.close();
    for (const id of this.#sessions.keys()) this.#end(id);
    this.snapshots.close();
  }

  async #prepare(request: PrepareStreamRequest): Promise<PrepareStreamResponse> {
    const { sessionID } = request;
    const { port, srtp_key, srtp_salt } = request.video;
    this.#end(sessionID);
    const sender = new SrtpSender(
      { address: viewerAddress(request), port, key: srtp_key, salt: srtp_salt },
      {
        keyframeWanted: () => this.#sessions.get(sessionID)?.viewing?.requestKeyframe(),
        timedOut: () => {
          this.log.info("A viewer has gone silent, so its stream is ended.");
          this.#abandon(sessionID);
        },
      },
    );
    const session: Session = { sender };
    this.#sessions.set(sessionID, session);
    try {
      session.unreserve = this.video.reserve();
      const address = senderAddress(request);
      return {
        addressOverride: address?.split("%")[0],
        video: { port: await sender.listen(address), ssrc: sender.ssrc, srtp_key, srtp_salt },
      };
    } catch (error) {
      this.#end(sessionID);
      throw error;
    }
  }

  #follow(request: StreamingRequest): void {
    if (!("video" in request)) return this.#end(request.sessionID);
    const session = this.#sessions.get(request.sessionID);
    if (!session) throw new Error("The viewer's session has ended.");
    if ("audio" in request) session.isLocal = isLocalViewer(request);
    const quality = qualityOf(request.video, session.isLocal ?? false);
    this.log.debug(
      `Streaming up to ${quality.width}x${quality.height}@${quality.fps}, ${quality.kbps} kbit/s.`,
    );
    if ("audio" in request) session.sender.start(request.video.pt, request.video.mtu);
    if (session.viewing) session.viewing.reconfigure(quality);
    else if ("audio" in request)
      session.viewing = this.video.view(quality, (unit) => session.sender.send(unit));
    session.unreserve?.();
  }

  #end(id: string): void {
    const session = this.#sessions.get(id);
    this.#sessions.delete(id);
    session?.unreserve?.();
    session?.viewing?.close();
    session?.sender.close();
  }

  /** Ends a session that the viewer has not ended, and frees its place. */
  #abandon(id: string): void {
    this.#end(id);
    this.releaseSession(id);
  }

  #reported(what: string, error: unknown): Error {
    this.log.warn(`${what} ${messageOf(error)}`);
    return toCameraError(error);
  }
}

import type { CameraRecordingConfiguration, CameraRecordingDelegate, RecordingPacket } from "homebridge";
import type { VideoSubscription } from "../../core/media/encoder-pool";
import { Prebuffer } from "../../core/h264/prebuffer";
import { clamp } from "../../core/util/numbers";
import type { MotionSensor } from "../services/motion-sensor";
import type { ServiceContext } from "../services/tile";
import { Recording } from "./recording";

const PREBUFFER_MS = 4000;
/** HAP's `HDSProtocolSpecificErrorReason`, in the order of its numbers. */
// prettier-ignore
const CLOSE_REASONS = [
  "normal", "not allowed", "busy", "cancelled", "unsupported", "unexpected failure", "timeout", "bad data",
  "protocol error", "invalid configuration",
];
const HDS_TIMEOUT = 6;

/** HomeKit Secure Video. While Home wants recordings, an encoder runs and the last seconds are kept. */
export class SecureVideo implements CameraRecordingDelegate {
  readonly #prebuffer = new Prebuffer(PREBUFFER_MS);
  #configuration: CameraRecordingConfiguration | undefined;
  #isActive = false;
  #isOn = true;
  #video: VideoSubscription | undefined;
  #recording: Recording | undefined;

  constructor(
    private readonly context: ServiceContext,
    private readonly sensor: MotionSensor,
  ) {}

  updateRecordingActive(isActive: boolean): void {
    this.#isActive = isActive;
    this.#restart();
  }

  updateRecordingConfiguration(configuration: CameraRecordingConfiguration | undefined): void {
    this.#configuration = configuration;
    this.#restart();
  }

  /** False while the camera is switched off in Home. */
  setOn(isOn: boolean): void {
    if (isOn === this.#isOn) return;
    this.#isOn = isOn;
    this.#restart();
  }

  async *handleRecordingStreamRequest(): AsyncGenerator<RecordingPacket> {
    const { hap, log } = this.context;
    const recording = new Recording(() => this.sensor.isActive);
    this.#recording?.finish();
    this.#recording = recording;
    log.debug("Recording for Secure Video.");
    try {
      for (const unit of this.#prebuffer.groups.flat()) recording.add(unit);
      for await (const packet of recording.packets) {
        if (this.#recording !== recording) return; // The hub has closed it.
        if (packet.isLast) this.sensor.retrigger();
        yield packet;
        if (packet.isLast) return;
      }
    } finally {
      recording.finish();
    }
    if (this.#recording !== recording) return;
    log.warn("A Secure Video recording has failed, because the camera gave no video.");
    // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- a const enum cannot be imported
    throw new hap.HDSProtocolError(HDS_TIMEOUT);
  }

  /** A connection that breaks gives no reason. */
  closeRecordingStream(_streamId: number, reason: number | undefined): void {
    const { log } = this.context;
    if (reason)
      log.warn(`A Secure Video recording was closed: ${CLOSE_REASONS[reason] ?? `code ${reason}`}.`);
    else if (reason === undefined) log.info("The connection to the home hub broke during a recording.");
    this.#recording?.finish();
    this.#recording = undefined;
  }

  close(): void {
    this.setOn(false);
  }

  #restart(): void {
    this.#recording?.finish();
    this.#video?.close();
    this.#video = undefined;
    this.#prebuffer.clear();
    const codec = this.#isActive && this.#isOn ? this.#configuration?.videoCodec : undefined;
    this.sensor.setRecording(codec !== undefined);
    if (!codec) return;
    const [width, height, fps] = codec.resolution;
    const quality = {
      width: clamp(width, 16, 1920),
      height: clamp(height, 16, 1080),
      fps: clamp(fps, 1, 30),
      kbps: clamp(codec.parameters.bitRate, 32, 4000),
      // Hubs are reported to stall on upright video.
      landscape: true,
    };
    this.#video = this.context.camera.media.video({ ...quality, purpose: "live" }, (unit) => {
      this.#prebuffer.push(unit);
      this.#recording?.add(unit);
    });
  }
}

/* eslint-disable @typescript-eslint/no-unsafe-enum-assignment -- HAP's const enums cannot be imported */
import type {
  CameraController,
  CameraRecordingDelegate,
  CameraRecordingOptions,
  CameraStreamingDelegate,
  CameraStreamingOptions,
  HAP,
  Service,
} from "homebridge";

const MAX_VIEWERS = 6;
/** Baseline, Main and High, at levels 3.1, 3.2 and 4.0. */
const H264: CameraStreamingOptions["video"]["codec"] = { profiles: [0, 1, 2], levels: [0, 1, 2] };

// prettier-ignore
const STREAMING: CameraStreamingOptions = {
  supportedCryptoSuites: [0], // AES_CM_128_HMAC_SHA1_80
  video: {
    codec: H264,
    resolutions: [
      [1920, 1080, 30], [1280, 720, 30], [640, 360, 30], [480, 270, 30], [320, 180, 30],
      [1280, 960, 30], [1024, 768, 30], [640, 480, 30], [480, 360, 30], [320, 240, 30],
      [320, 240, 15], // Apple Watch
    ],
  },
};

/** Any change here makes HAP forget what each user's hub has selected. */
// prettier-ignore
const RECORDING: CameraRecordingOptions = {
  prebufferLength: 4000,
  mediaContainerConfiguration: { type: 0, fragmentLength: 4000 }, // Fragmented MP4
  video: {
    type: 0,
    parameters: H264,
    resolutions: [[1920, 1080, 30], [1920, 1080, 15], [1280, 720, 30], [1280, 720, 15]],
  },
  // AAC-LC at 32 kHz. A camera must offer sound, even if it never sends any.
  audio: { codecs: { type: 0, samplerate: 3 } },
};

export interface ControllerParts {
  delegate: CameraStreamingDelegate;
  recorder?: CameraRecordingDelegate;
  motion?: Service;
  /** The doorbell's name, if there is to be one. */
  doorbell?: string;
}

/** What the camera offers to Home. */
export function createController(
  hap: HAP,
  { delegate, recorder, motion, doorbell }: ControllerParts,
): CameraController {
  const options = {
    delegate,
    cameraStreamCount: MAX_VIEWERS,
    streamingOptions: STREAMING,
    recording: recorder && { options: RECORDING, delegate: recorder },
    sensors: { motion },
  };
  return doorbell
    ? new hap.DoorbellController({ ...options, name: doorbell })
    : new hap.CameraController(options);
}

import type { ReconfiguredVideoInfo, StartStreamRequest } from "homebridge";
import type { VideoRequest } from "../../core/media/encoder-pool";
import { clamp } from "../../core/util/numbers";

/** Home asks for 299 kbit/s even at home, which is blocky. Modest, because Wi-Fi elsewhere looks the same to us. */
const MIN_LOCAL_KBPS = 1000;
const REMOTE_PACKET_MS = 60;
const MIN_PHONE_WIDTH = 640;

/** Home tells only by the way: a remote viewer asks for longer packets of sound, and a watch for a small picture. */
export function isLocalViewer({ video, audio }: StartStreamRequest): boolean {
  return audio.packet_time < REMOTE_PACKET_MS && video.width >= MIN_PHONE_WIDTH;
}

export function qualityOf(
  { width, height, fps, max_bit_rate }: Omit<ReconfiguredVideoInfo, "rtcp_interval">,
  isLocal: boolean,
): VideoRequest {
  return {
    purpose: "live",
    followsRealRate: true,
    width: clamp(width, 16, 1920),
    height: clamp(height, 16, 1920),
    fps: clamp(fps, 1, 60),
    kbps: clamp(max_bit_rate, isLocal ? MIN_LOCAL_KBPS : 32, 20_000),
  };
}

/** What an iPhone at home gets. */
export const USUAL_QUALITY = qualityOf({ width: 1280, height: 720, fps: 30, max_bit_rate: 299 }, true);

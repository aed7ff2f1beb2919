import { CONTROLS } from "../../protocol/controls";
import { refusal } from "../../protocol/values";
import { clamp, numberOf } from "../../util/numbers";
import { connectToBoard } from "../board/board-link";
import { OV2640 } from "../board/sensors";
import { streamUrlOf } from "../board/stream-port";
import { streamMultipart } from "../http-pictures";
import type { Dialect, Status } from "../link";

function withFrameRate(status: Status): Status {
  const { min, max } = CONTROLS.frame_rate;
  const periodMs = numberOf(status.min_frame_time);
  return Number.isNaN(periodMs)
    ? status
    : { ...status, frame_rate: clamp(Math.round(1000 / periodMs), min, max) };
}

/** github.com/easytarget/esp32-cam-webserver. It does not name its sensor, so the narrowest ranges apply. */
export const easytarget: Dialect = {
  recognises: (status) => ["min_frame_time", "stream_url", "cam_name"].some((key) => key in status),
  streamsOnNextPort: true,

  connect: (context, status) =>
    connectToBoard(context, status, ({ http }) => {
      const onPrefs = (variable: string, prefs = "cam"): Promise<void> => {
        if (prefs !== "cam") throw refusal("prefs", prefs, "only cam on this firmware");
        return http.sendCommand(variable, "1");
      };
      return {
        dialect: "easytarget",
        firmware: "easytarget firmware",
        sensor: OV2640,
        commands: {
          save_prefs: ({ prefs }) => onPrefs("save_prefs", prefs),
          remove_prefs: ({ prefs }) => onPrefs("clear_prefs", prefs),
        },
        canReboot: true,
        normalise: withFrameRate,
        periodMs: ({ min_frame_time }) => numberOf(min_frame_time) || 0,
        write: (name, wire) =>
          name === "frame_rate" ? http.set("min_frame_time", Math.floor(1000 / wire)) : undefined,
        still: () => http.capture(),
        stream: (sink) =>
          streamMultipart(context.transport, streamUrlOf(context, "/", status.stream_url), sink),
      };
    }),
};

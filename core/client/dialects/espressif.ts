import { numberOf } from "../../util/numbers";
import { connectToBoard } from "../board/board-link";
import { OV2640, OV3660 } from "../board/sensors";
import { streamUrlOf } from "../board/stream-port";
import { streamMultipart } from "../http-pictures";
import type { Dialect } from "../link";

const FULL_INTENSITY = 255;
/** `/status` lists some of the sensor's registers, and an OV2640 has none at this address. */
const LARGE_SENSOR_REGISTER = "0x3400";

/** The CameraWebServer example of Espressif's Arduino core. */
export const espressif: Dialect = {
  recognises: (status) => "framesize" in status,
  streamsOnNextPort: true,

  connect: (context, first) =>
    connectToBoard(context, first, ({ http }) => {
      const sensor = LARGE_SENSOR_REGISTER in first ? { ...OV3660, name: "OV3660 or OV5640" } : OV2640;
      // Some releases take `vflip` but do not report it.
      let vflip = 0;
      return {
        dialect: "espressif",
        firmware: "CameraWebServer",
        sensor: { ...sensor, lacks: ["sharpness", "denoise"] },
        commands: {},
        canReboot: false,
        lightsOnlyWhileSending: true,
        normalise(status) {
          const intensity = numberOf(status.led_intensity);
          return {
            vflip,
            ...status,
            lamp: intensity >= 0 ? Math.round((100 * intensity) / FULL_INTENSITY) : -1,
          };
        },
        write(name, wire) {
          if (name === "lamp") return http.set("led_intensity", Math.round((wire * FULL_INTENSITY) / 100));
          if (name === "xclk") return http.request(`xclk?xclk=${wire}`, name, name);
          return name === "vflip" ? http.set(name, wire).then(() => void (vflip = wire)) : undefined;
        },
        still: () => http.capture(),
        stream: (sink) => streamMultipart(context.transport, streamUrlOf(context, "/stream"), sink),
      };
    }),
};

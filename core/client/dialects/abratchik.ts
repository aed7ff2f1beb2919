import { z } from "zod";
import type { CommandHandlers } from "../../device/feature";
import { DEFAULT_PULSES } from "../../device/servo";
import type { CommandOf } from "../../protocol/commands";
import { refusal } from "../../protocol/values";
import type { ServoPins } from "../address";
import { connectToBoard } from "../board/board-link";
import { sensorOfPid } from "../board/sensors";
import type { Dialect, Status } from "../link";
import { AbratchikSocket } from "./abratchik-socket";

const MIN_PULSE_US = 500;
const MAX_SERVO_HZ = 60;
const outputsSchema = z.array(z.object({ pin: z.int(), frequency: z.number(), default: z.int().optional() }));

function generationOf(status: Status): "a" | "b" | "c" {
  if ("stream_url" in status) return "a";
  return "debug_mode" in status ? "b" : "c";
}

/** Generation C would take a pulse of 500 to 543 µs for degrees, and swing to the far end. */
function clampPulse(write: CommandOf<"pwm">): CommandOf<"pwm"> {
  const isPulse = write.mode === "servo" && write.value >= MIN_PULSE_US;
  return isPulse ? { ...write, value: Math.max(write.value, DEFAULT_PULSES.min_us) } : write;
}

/** github.com/abratchik/esp32-cam-webserver: settings over HTTP, pictures and PWM over one WebSocket. */
export const abratchik: Dialect = {
  recognises: (status) => ["cam_pid", "frame_rate", "flashlamp"].some((key) => key in status),

  connect(context, status) {
    const generation = generationOf(status);
    // Only generation C lists its outputs.
    const outputs = generation === "c" ? (outputsSchema.safeParse(status.pwm).data ?? []) : undefined;
    const [pan, tilt] = outputs?.filter(({ frequency }) => frequency <= MAX_SERVO_HZ) ?? [];
    const servos: ServoPins = { pan: pan?.pin, tilt: tilt?.pin };
    context.observer.foundServos(servos);

    return connectToBoard(context, status, (host) => {
      const socket = new AbratchikSocket(context, host, { latestClaimWins: generation === "a" });
      const commands: CommandHandlers = {
        save_prefs: ({ prefs = "cam" }) => host.http.sendCommand("save_prefs", prefs),
        remove_prefs: ({ prefs = "cam" }) => host.http.sendCommand("remove_prefs", prefs),
        serial: ({ text }) => host.http.sendCommand("cmdout", text),
        pwm: (write, { heldUntil }) => {
          const output = outputs?.find(({ pin }) => pin === write.pin);
          if (outputs && !output) {
            throw refusal(
              "pin",
              write.pin,
              `a pin in the board's pwm list (${outputs.map(({ pin }) => pin).join(", ")})`,
            );
          }
          return socket.write(
            clampPulse(write),
            heldUntil && { until: heldUntil, thenTicks: output?.default ?? 0 },
          );
        },
      };
      return {
        dialect: `abratchik-${generation}`,
        firmware: `abratchik firmware ${generation === "c" ? "6" : "5"}`,
        sensor: sensorOfPid(status.cam_pid),
        commands,
        canReboot: true,
        streamTakesLamp: true,
        stream: (sink) => socket.stream(sink),
        close: () => socket.close(),
      };
    });
  },
};

import { z } from "zod";
import { DEFAULT_PULSES } from "../../core/device/servo";
import { looseNumber, looseSwitch } from "../storage/loose";

/** One PWM signal, real or simulated. */
export interface PwmChannel {
  /** @param duty the share of each period that is high, 0 to 1 */
  write(duty: number): Promise<void>;
  close(): Promise<void>;
}

const pulse = looseNumber(z.number().min(200).max(3000));
const angle = looseNumber(z.number().min(0).max(180));

/** An entry of the firmware's `pwm` list, with the keys that we add. */
export const outputSchema = z
  .object({
    pin: looseNumber(z.int().min(0).max(255)),
    frequency: looseNumber(z.number().min(1).max(10_000_000)).optional(),
    resolution: looseNumber(z.int().min(1).max(20)).default(16),
    /** In ticks of `resolution` bits. */
    default: looseNumber(z.int().min(0)).default(0),
    /** `lamp`, `pan` and `tilt` give an output that role. */
    name: z.string().trim().toLowerCase().optional(),
    chip: z.union([z.string(), z.int().min(0)]).optional(),
    channel: looseNumber(z.int().min(0)).optional(),
    invert: looseSwitch.optional(),
    min_us: pulse.optional(),
    max_us: pulse.optional(),
    min_angle: angle.optional(),
    max_angle: angle.optional(),
    speed: looseNumber(z.number().min(1).max(600)).optional(),
    release_after_ms: looseNumber(z.number().min(0).max(3_600_000)).optional(),
  })
  .refine(({ min_us = DEFAULT_PULSES.min_us, max_us = DEFAULT_PULSES.max_us }) => min_us < max_us, {
    error: "min_us must be below max_us; to turn the other way, set invert",
  })
  .refine(({ min_angle = 0, max_angle = 180 }) => min_angle < max_angle, "min_angle must be below max_angle")
  .transform(({ frequency, ...entry }) => ({
    ...entry,
    frequency: frequency ?? (entry.name === "lamp" ? 500 : 50),
  }));

export type OutputConfig = z.infer<typeof outputSchema>;

const FASTEST_SERVO_HZ = 60;

/**
 * Gives roles to a board's unnamed entries: the first is the lamp if the board has one, and the first two at a
 * servo's frequency are pan and tilt.
 */
export function withRoles(outputs: readonly OutputConfig[], firstIsLamp: boolean): OutputConfig[] {
  const isFree = (role: string): boolean => !outputs.some(({ name }) => name === role);
  const freeAxes = ["pan", "tilt"].filter(isFree);
  return outputs.map((output, index) => {
    if (output.name) return output;
    if (output.frequency <= FASTEST_SERVO_HZ) return { ...output, name: freeAxes.shift() };
    return index === 0 && firstIsLamp && isFree("lamp") ? { ...output, name: "lamp" } : output;
  });
}

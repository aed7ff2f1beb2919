import { z } from "zod";
import { DEFAULT_PULSES } from "../../core/device/servo";
import { looseNumber, looseSwitch } from "../storage/lenient-schemas";

/** Where the camera points and how bright its lamp is, at this instant. */
export interface Pose {
  lamp: number;
  pan: number;
  tilt: number;
}

/** One PWM signal, real or simulated. */
export interface PwmChannel {
  /** @param duty the share of each period that is high, 0 to 1 */
  write(duty: number): Promise<void>;
  close(): Promise<void>;
}

/** In microseconds. No servo takes a pulse outside it. */
export const PULSE_RANGE = { min: 200, max: 3000 } as const;
/** No servo works above this. A faster output is a dimmer, whose frequency may be lowered. */
export const MAX_SERVO_HZ = 333;
export const MAX_POSITIONAL_SERVO_HZ = 60;

const pulse = looseNumber(z.number().min(PULSE_RANGE.min).max(PULSE_RANGE.max));
const angle = looseNumber(z.number().min(0).max(180));

/** An entry of the firmware's `pwm` list, with the keys that we add. */
const entrySchema = z.object({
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
});

export const OUTPUT_KEYS: readonly string[] = Object.keys(entrySchema.shape);

function withFrequency<Entry extends { name?: string; frequency?: number }>(
  entry: Entry,
): Entry & { frequency: number } {
  return { ...entry, frequency: entry.frequency ?? (entry.name === "lamp" ? 500 : 50) };
}

/** The keys of an entry that decide its role. */
export const slotSchema = entrySchema
  .pick({ pin: true, name: true, frequency: true })
  .transform(withFrequency);
export type Slot = z.infer<typeof slotSchema>;

export const outputSchema = entrySchema
  .refine(({ min_us = DEFAULT_PULSES.min_us, max_us = DEFAULT_PULSES.max_us }) => min_us < max_us, {
    error: "min_us must be below max_us; to turn the other way, set invert",
  })
  .refine(({ min_angle = 0, max_angle = 180 }) => min_angle < max_angle, "min_angle must be below max_angle")
  .transform(withFrequency);

export type OutputConfig = z.infer<typeof outputSchema>;

/**
 * Gives roles to a board's unnamed entries: the first is the lamp if the board has one, and the first two at a
 * servo's frequency are pan and tilt.
 */
export function withRoles(outputs: readonly Slot[], firstIsLamp: boolean): Slot[] {
  const isFree = (role: string): boolean => !outputs.some(({ name }) => name === role);
  const freeAxes = ["pan", "tilt"].filter(isFree);
  return outputs.map((output, index) => {
    if (output.name) return output;
    if (output.frequency <= MAX_POSITIONAL_SERVO_HZ) return { ...output, name: freeAxes.shift() };
    return index === 0 && firstIsLamp && isFree("lamp") ? { ...output, name: "lamp" } : output;
  });
}

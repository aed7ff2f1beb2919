import { run } from "../../core/util/subprocess";
import type { Log } from "../../core/log";
import type { PictureControlName, PictureSettings } from "../../core/protocol/controls";
import { CONTROLS } from "../../core/protocol/controls";

const TIMEOUT_MS = 3000;
const LEVELS = ["brightness", "contrast", "saturation", "sharpness"] as const;
const KELVIN = { sunny: 5500, cloudy: 6500, office: 4000, home: 2800 };
const [MANUAL_EXPOSURE, APERTURE_PRIORITY] = [1, 3];

interface V4l2Control {
  name: string;
  min: number;
  max: number;
  step: number;
  default: number;
}

/** The controls that a USB camera has of its own, through v4l2-ctl. Without that program there are none. */
export class V4l2Controls {
  constructor(
    private readonly device: string,
    private readonly controls: V4l2Control[],
  ) {}

  static async of(device: string): Promise<V4l2Controls> {
    const { stdout } = await run("v4l2-ctl", ["-d", device, "--list-ctrls"], { timeoutMs: TIMEOUT_MS });
    const lines = [...stdout.toString().matchAll(/^\s*(\w+) 0x\w+ \((?:int|bool|menu)\)\s*:(.*)$/gm)];
    const controls = lines.map(([, name = "", fields = ""]): V4l2Control => {
      const field = (key: string, fallback: number): number =>
        Number(new RegExp(` ${key}=(-?\\d{1,10})`).exec(fields)?.[1] ?? fallback);
      const range = { min: field("min", 0), max: field("max", 1), step: field("step", 1) || 1 };
      return { name, ...range, default: field("default", 0) };
    });
    return new V4l2Controls(device, controls);
  }

  get names(): PictureControlName[] {
    const { autoWhite, temperature, autoExposure, exposure, gain } = this.#namedControls();
    return [
      ...LEVELS.filter((name) => this.#find(name)),
      ...(autoWhite ? (["awb"] as const) : []),
      ...(autoWhite && temperature ? (["wb_mode"] as const) : []),
      ...(autoExposure && exposure ? (["aec", "aec_value"] as const) : []),
      ...(gain ? (["agc", "agc_gain"] as const) : []),
    ];
  }

  /** Sets every control, since a camera keeps them from one program to the next. */
  async apply(settings: PictureSettings, log: Log): Promise<void> {
    for (const batch of this.#batches(settings)) {
      const values = batch.flatMap(([control, value]) =>
        control ? [`${control.name}=${snapToStep(control, value)}`] : [],
      );
      if (values.length === 0) continue;
      const args = ["-d", this.device, "--set-ctrl", values.join(",")];
      const { code, stderr } = await run("v4l2-ctl", args, { timeoutMs: TIMEOUT_MS });
      if (code !== 0) log.debug(`${this.device} refused a control: ${stderr.trim()}`);
    }
  }

  /** A manual control is refused while its automatic partner is on, so those go first. */
  #batches(settings: PictureSettings): [V4l2Control | undefined, number][][] {
    const { autoWhite, temperature, autoExposure, exposure, gain } = this.#namedControls();
    const { awb, wb_mode, aec, aec_value, agc, agc_gain, frame_rate } = settings;
    const usual = autoExposure?.default ?? MANUAL_EXPOSURE;
    const automatic: [V4l2Control | undefined, number][] = [
      [autoWhite, Number(awb && wb_mode === "auto")],
      [autoExposure, aec ? (usual === MANUAL_EXPOSURE ? APERTURE_PRIORITY : usual) : MANUAL_EXPOSURE],
    ];
    const manual = LEVELS.map((name): [V4l2Control | undefined, number] => {
      const control = this.#find(name);
      return [control, control ? fromDefault(control, settings[name] / CONTROLS[name].max) : 0];
    });
    if (wb_mode !== "auto") manual.push([temperature, KELVIN[wb_mode]]);
    // 1200 is a whole frame time, and the camera counts in 100 µs.
    if (!aec) manual.push([exposure, ((aec_value / 1200) * 10_000) / frame_rate]);
    if (gain) {
      const share = agc_gain / CONTROLS.agc_gain.max;
      manual.push([gain, agc ? gain.default : gain.min + share * (gain.max - gain.min)]);
    }
    return [automatic, manual];
  }

  /** Each is looked up by its name since Linux 5.16, then by its older name. */
  #namedControls(): Record<
    "autoWhite" | "temperature" | "autoExposure" | "exposure" | "gain",
    V4l2Control | undefined
  > {
    return {
      autoWhite: this.#find("white_balance_automatic", "white_balance_temperature_auto"),
      temperature: this.#find("white_balance_temperature"),
      autoExposure: this.#find("auto_exposure", "exposure_auto"),
      exposure: this.#find("exposure_time_absolute", "exposure_absolute"),
      gain: this.#find("gain"),
    };
  }

  #find(...names: string[]): V4l2Control | undefined {
    return this.controls.find(({ name }) => names.includes(name));
  }
}

/** -1 is the knob's lowest value, 0 its default and 1 its highest. */
function fromDefault(control: V4l2Control, share: number): number {
  return (
    control.default + share * (share > 0 ? control.max - control.default : control.default - control.min)
  );
}

function snapToStep({ min, max, step }: V4l2Control, value: number): number {
  return Math.min(max, min + Math.max(0, Math.round((value - min) / step)) * step);
}

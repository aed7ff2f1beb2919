import { FRAME_SIZES, FRAME_SIZE_NAMES, FRAME_SIZE_NUMBERINGS } from "./frame-sizes";
import { ZONES_FORMAT } from "./zones";

export type ControlGroup =
  "lamp" | "position" | "picture" | "colour" | "exposure" | "sensor" | "device" | "motion" | "recording";

interface ControlBase {
  label: string;
  group: ControlGroup;
  description?: string;
  /** A variable of the firmware's `/control` and `/status`, under the same name. */
  firmware?: true;
  /** An action rather than a setting, so it appears in changes but never in the state. */
  action?: true;
  /** A server stores it as soon as it changes, without `save_prefs`. */
  kept?: true;
}

export interface NumberControl extends ControlBase {
  kind: "number";
  min: number;
  max: number;
  /** Values are rounded to this. Without it only whole numbers are accepted. */
  step?: number;
  unit?: string;
  /** Words that stand for a value. */
  aliases?: Readonly<Record<string, number>>;
  default?: number;
}

export interface SwitchControl extends ControlBase {
  kind: "switch";
  default?: boolean;
}

export interface ChoiceControl extends ControlBase {
  kind: "choice";
  choices: readonly (string | number)[];
  /** The choices in the order in which the firmware numbers them. Without it, a choice is its own wire form. */
  numbering?: readonly string[];
  aliases?: Readonly<Record<string, string | number>>;
  default?: string | number;
}

export interface TextControl extends ControlBase {
  kind: "text";
  maxLength: number;
  /** For text with a form of its own. `read` gives its plain spelling, or `undefined` if it is malformed. */
  format?: { accepts: string; read(text: string): string | undefined };
  default?: string;
}

export type Control = NumberControl | SwitchControl | ChoiceControl | TextControl;

const EFFECTS = ["none", "negative", "greyscale", "red", "green", "blue", "sepia"] as const;
const WHITE_BALANCES = ["auto", "sunny", "cloudy", "office", "home"] as const;
const SIZES_BY_PIXELS = Object.fromEntries(
  FRAME_SIZE_NAMES.map((name) => [`${FRAME_SIZES[name].width}x${FRAME_SIZES[name].height}`, name]),
);

/**
 * Everything about a camera that can be changed. Types, validation, wire forms and reference pages derive
 * from this table. Ranges are the widest of any sensor; a camera's capabilities narrow them.
 */
// prettier-ignore
export const CONTROLS = {
  name: { kind: "text", group: "device", label: "Name", maxLength: 64, default: "Swivelcam" },
  source: { kind: "text", group: "device", label: "Camera", maxLength: 1024, description: "Which of several sources is shown" },

  lamp: { kind: "number", group: "lamp", label: "Lamp", min: 0, max: 100, step: 1, unit: "%", aliases: { on: 100, true: 100, off: 0, false: 0 }, default: 0, firmware: true },
  autolamp: { kind: "switch", group: "lamp", label: "Flash for snapshots", default: false, firmware: true },
  flashlamp: { kind: "number", group: "lamp", label: "Flash level", min: 0, max: 100, step: 1, unit: "%", default: 100, firmware: true },

  pan: { kind: "number", group: "position", label: "Pan", min: 0, max: 180, step: 0.1, unit: "°", default: 90, description: "Higher turns right" },
  tilt: { kind: "number", group: "position", label: "Tilt", min: 0, max: 180, step: 0.1, unit: "°", default: 90, description: "Higher looks up" },
  pan_by: { kind: "number", group: "position", label: "Pan by", min: -180, max: 180, step: 0.1, unit: "°", action: true, description: "A step from the current angle; it stops at the limits" },
  tilt_by: { kind: "number", group: "position", label: "Tilt by", min: -180, max: 180, step: 0.1, unit: "°", action: true, description: "A step from the current angle; it stops at the limits" },
  pan_us: { kind: "number", group: "position", label: "Pan pulse", min: 200, max: 3000, unit: "us", action: true, description: "The position as a pulse width" },
  tilt_us: { kind: "number", group: "position", label: "Tilt pulse", min: 200, max: 3000, unit: "us", action: true, description: "The position as a pulse width" },
  preset: { kind: "text", group: "position", label: "Preset", maxLength: 64, action: true, description: "Moves to a saved position" },
  speed: { kind: "number", group: "position", label: "Speed", min: 1, max: 600, step: 1, unit: "°/s", action: true, description: "For the move in the same change" },
  release: { kind: "switch", group: "position", label: "Release the servos", action: true, description: "Stops their pulses, after the move if there is one" },

  motion_detection: { kind: "switch", group: "motion", label: "Motion detection", default: false, kept: true, description: "It also runs while a subscriber, follow or record_on_motion needs it" },
  motion_sensitivity: { kind: "number", group: "motion", label: "Sensitivity", min: 1, max: 100, step: 1, unit: "%", default: 50, kept: true, description: "Higher notices smaller and fainter things" },
  motion_hold: { kind: "number", group: "motion", label: "Hold time", min: 1, max: 600, unit: "s", default: 10, kept: true, description: "How long motion stays on after the last movement" },
  motion_zones: { kind: "text", group: "motion", label: "Masked zones", maxLength: 512, format: ZONES_FORMAT, default: "none", kept: true, description: "Parts of the picture in which movement is ignored" },
  follow: { kind: "switch", group: "motion", label: "Follow movement", default: false, kept: true, description: "The servos keep the moving thing centred" },
  follow_home: { kind: "text", group: "motion", label: "Home preset", maxLength: 64, default: "Home", kept: true, description: "Where follow returns to; without such a preset, to where it began" },

  recording: { kind: "switch", group: "recording", label: "Recording", default: false },
  record_on_motion: { kind: "switch", group: "recording", label: "Record on motion", default: false, kept: true },
  keep_days: { kind: "number", group: "recording", label: "Keep clips for", min: 0, max: 3650, unit: "days", default: 30, kept: true, description: "0 sets no limit" },
  keep_mb: { kind: "number", group: "recording", label: "Space for clips", min: 0, max: 10_000_000, unit: "MB", default: 4000, kept: true, description: "The oldest clips go first; 0 sets no limit" },

  framesize: { kind: "choice", group: "picture", label: "Size", choices: FRAME_SIZE_NAMES, numbering: FRAME_SIZE_NUMBERINGS[2020], aliases: { ...SIZES_BY_PIXELS, thumb: "96X96", "720p": "HD", "1080p": "FHD" }, default: "VGA", firmware: true },
  frame_rate: { kind: "number", group: "picture", label: "Frame rate", min: 1, max: 60, unit: "fps", default: 12, firmware: true },
  quality: { kind: "number", group: "picture", label: "Compression", min: 0, max: 63, default: 12, description: "Lower gives better pictures and larger files", firmware: true },
  rotate: { kind: "choice", group: "picture", label: "Rotation", choices: [-90, 0, 90], aliases: { "270": -90 }, default: 0, description: "Degrees clockwise that viewers turn the picture; the JPEGs stay as they are", firmware: true },
  hmirror: { kind: "switch", group: "picture", label: "Mirror", default: false, firmware: true },
  vflip: { kind: "switch", group: "picture", label: "Flip upside down", default: false, firmware: true },
  sharpness: { kind: "number", group: "picture", label: "Sharpness", min: -3, max: 3, default: 0, firmware: true },
  denoise: { kind: "number", group: "picture", label: "Noise reduction", min: 0, max: 8, default: 0, description: "0 is automatic", firmware: true },

  brightness: { kind: "number", group: "colour", label: "Brightness", min: -3, max: 3, default: 0, firmware: true },
  contrast: { kind: "number", group: "colour", label: "Contrast", min: -3, max: 3, default: 0, firmware: true },
  saturation: { kind: "number", group: "colour", label: "Saturation", min: -4, max: 4, default: 0, firmware: true },
  special_effect: { kind: "choice", group: "colour", label: "Effect", choices: EFFECTS, numbering: EFFECTS, aliases: { grayscale: "greyscale", off: "none" }, default: "none", firmware: true },
  awb: { kind: "switch", group: "colour", label: "Automatic white balance", default: true, firmware: true },
  awb_gain: { kind: "switch", group: "colour", label: "White balance gain", default: true, firmware: true },
  wb_mode: { kind: "choice", group: "colour", label: "White balance", choices: WHITE_BALANCES, numbering: WHITE_BALANCES, default: "auto", firmware: true },

  aec: { kind: "switch", group: "exposure", label: "Automatic exposure", default: true, firmware: true },
  aec2: { kind: "switch", group: "exposure", label: "Night exposure", default: false, firmware: true },
  ae_level: { kind: "number", group: "exposure", label: "Exposure bias", min: -5, max: 5, default: 0, firmware: true },
  aec_value: { kind: "number", group: "exposure", label: "Manual exposure", min: 0, max: 1536, default: 204, description: "Used while aec is off", firmware: true },
  agc: { kind: "switch", group: "exposure", label: "Automatic gain", default: true, firmware: true },
  agc_gain: { kind: "number", group: "exposure", label: "Manual gain", min: 0, max: 64, default: 0, description: "Used while agc is off", firmware: true },
  gainceiling: { kind: "number", group: "exposure", label: "Gain ceiling", min: 0, max: 511, default: 0, firmware: true },

  bpc: { kind: "switch", group: "sensor", label: "Black pixel correction", default: false, firmware: true },
  wpc: { kind: "switch", group: "sensor", label: "White pixel correction", default: true, firmware: true },
  raw_gma: { kind: "switch", group: "sensor", label: "Gamma", default: true, firmware: true },
  lenc: { kind: "switch", group: "sensor", label: "Lens correction", default: true, firmware: true },
  dcw: { kind: "switch", group: "sensor", label: "Downscaling", default: true, firmware: true },
  colorbar: { kind: "switch", group: "sensor", label: "Test pattern", default: false, firmware: true },
  xclk: { kind: "number", group: "sensor", label: "Sensor clock", min: 2, max: 32, unit: "MHz", default: 8, firmware: true },
} as const satisfies Record<string, Control>;

type Table = typeof CONTROLS;
export type ControlName = keyof Table;
export const CONTROL_NAMES = Object.keys(CONTROLS) as readonly ControlName[];

/** The names of the controls whose entry matches `Shape`. */
export type ControlsLike<Shape> = {
  [Name in ControlName]: Table[Name] extends Shape ? Name : never;
}[ControlName];

type ValueOf<Entry> = Entry extends { choices: readonly (infer Choice)[] }
  ? Choice
  : Entry extends { kind: "number" }
    ? number
    : Entry extends { kind: "switch" }
      ? boolean
      : string;

export type ControlValues = { -readonly [Name in ControlName]: ValueOf<Table[Name]> };
export type ControlValue = string | number | boolean;

export type FirmwareControlName = ControlsLike<{ firmware: true }>;
export type StateControlName = Exclude<ControlName, ControlsLike<{ action: true }>>;

/** The controls that make the server remove clips. */
export const STORAGE_LIMITS = ["keep_days", "keep_mb"] as const;

const PICTURE_GROUPS = ["picture", "colour", "exposure", "sensor"] as const;
/** The controls that shape the picture, as opposed to those of the lamp, the servos and the device. */
export type PictureControlName = ControlsLike<{ group: (typeof PICTURE_GROUPS)[number] }>;
export type PictureSettings = Pick<ControlValues, PictureControlName>;

export function controlOf(name: ControlName): Control {
  return CONTROLS[name];
}

export function isControlName(name: string): name is ControlName {
  return Object.hasOwn(CONTROLS, name);
}

export function isFirmwareControl(name: string): name is FirmwareControlName {
  return isControlName(name) && controlOf(name).firmware === true;
}

export function isPictureControl(name: string): name is PictureControlName {
  return isControlName(name) && PICTURE_GROUPS.some((group) => group === CONTROLS[name].group);
}

export const DEFAULT_PICTURE_SETTINGS = Object.freeze(
  Object.fromEntries(CONTROL_NAMES.filter(isPictureControl).map((name) => [name, CONTROLS[name].default])),
) as Readonly<PictureSettings>;

import { messageOf } from "../../core/errors";
import type { Position } from "../admin/answers";
import { askRuntime } from "./runtime";

const PAUSE_MS = 500;
const PAUSE_AFTER_FAILURE_MS = 2000;
const JOG_DEGREES = 5;
const JOGS = [
  { side: "up", key: "ArrowUp", label: "Tilt up", step: { tilt_by: JOG_DEGREES } },
  { side: "left", key: "ArrowLeft", label: "Pan left", step: { pan_by: -JOG_DEGREES } },
  { side: "right", key: "ArrowRight", label: "Pan right", step: { pan_by: JOG_DEGREES } },
  { side: "down", key: "ArrowDown", label: "Tilt down", step: { tilt_by: -JOG_DEGREES } },
];

const chosenCamera = (): unknown => $("#node-input-camera").val();

/** Adds a live picture of the chosen camera to the open dialog. It stops when the dialog has gone. */
export function addPreview({ withJog = false } = {}): void {
  const image = $("<img>", { alt: "The camera's picture" }).hide();
  const note = $("<p>", { role: "status" }).text("Asking the camera…");
  const screen = $("<div>", { class: "swivelcam-screen" }).append(image, note);
  const row = $("<div>", { class: "swivelcam-preview" }).append(screen).appendTo("#dialog-form");
  const showPosition = withJog ? addJogPad(row) : undefined;

  const refresh = async (): Promise<number> => {
    if (document.hidden) return PAUSE_MS;
    try {
      const preview = await askRuntime("preview", { id: chosenCamera() });
      image.attr({ src: preview.dataUrl, "data-rotate": preview.rotate }).show();
      note.hide();
      showPosition?.(preview);
      return PAUSE_MS;
    } catch (error) {
      image.hide();
      note.text(messageOf(error)).show();
      return PAUSE_AFTER_FAILURE_MS;
    }
  };
  const loop = (): void => {
    if (row[0]?.isConnected) void refresh().then((pauseMs) => setTimeout(loop, pauseMs));
  };
  setTimeout(loop); // By then the dialog's camera menu is filled.
}

/** Gives the function that shows the current angles. */
function addJogPad(row: JQuery): (position: Position) => void {
  const pad = $("<div>", { class: "swivelcam-pad", role: "group", "aria-label": "Move the camera" });
  const angles = $("<output>").appendTo(pad);
  const problem = $("<p>", { class: "swivelcam-hint swivelcam-failure", role: "alert" });
  row.append(pad).after(problem);

  const show = ({ pan, tilt }: Position): void => {
    const lines = Object.entries({ pan, tilt }).filter(([, angle]) => angle !== undefined);
    angles.text(lines.map(([axis, angle = 0]) => `${axis} ${Math.round(angle)}°`).join("\n") || "no servos");
  };
  const jog = (step: object): void => {
    problem.text("");
    askRuntime("jog", { id: chosenCamera(), ...step }).then(show, (error: unknown) =>
      problem.text(messageOf(error)),
    );
  };
  for (const { side, label, step } of JOGS) {
    $("<button>", { type: "button", class: "red-ui-button", title: label, "aria-label": label })
      .css("grid-area", side)
      .append($("<i>", { class: `fa fa-chevron-${side}` }))
      .on("click", () => jog(step))
      .appendTo(pad);
  }
  pad.on("keydown", (event) => {
    const pressed = JOGS.find(({ key }) => key === event.key);
    if (pressed) jog(pressed.step);
    return !pressed; // False keeps the key from the editor behind the dialog.
  });
  return show;
}

import { messageOf } from "../../core/errors";
import { askRuntime } from "./runtime";

const field = (name: string): JQuery => $(`#node-config-input-${name}`);

/** Wires the camera dialog's Test and Search buttons. */
export function prepareCameraButtons(id: string): void {
  const outcome = $("#swivelcam-outcome");
  const found = $("#swivelcam-found");

  function onClick(selector: string, waiting: string, work: () => Promise<string>): void {
    const button = $(selector);
    button.on("click", () => {
      button.prop("disabled", true);
      found.empty();
      outcome.removeClass("swivelcam-notice swivelcam-failure").text(waiting);
      work()
        .then(
          (message) => outcome.addClass("swivelcam-notice").text(message),
          (error: unknown) => outcome.addClass("swivelcam-failure").text(messageOf(error)),
        )
        .finally(() => button.prop("disabled", false))
        .catch(() => undefined);
    });
  }

  onClick("#swivelcam-test", "Trying the camera…", async () => {
    const fields = ["url", "username", "password", "panPin", "tiltPin"].map(
      (name) => [name, field(name).val()] as const,
    );
    return (await askRuntime("test", { id, ...Object.fromEntries(fields) })).message;
  });

  onClick("#swivelcam-search", "Searching the network…", async () => {
    const cameras = await askRuntime("search", {});
    if (cameras.length === 0) throw new Error("No camera announces itself here. Enter its address instead.");
    for (const { name, url } of cameras) {
      $("<button>", { type: "button", class: "red-ui-button" })
        .text(`${name} · ${url.replace(/^http:\/\//, "")}`)
        .on("click", () => {
          field("url").val(url).trigger("change");
          if (!field("name").val()) field("name").val(name);
        })
        .appendTo(found);
    }
    return "Choose a camera:";
  });
}

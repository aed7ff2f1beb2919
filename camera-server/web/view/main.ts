import { messageOf } from "../../../core/errors";
import { isNumber, isText, shape } from "../shared/check";
import { LoginError, WaitError, request, requestJson } from "../shared/http";
import { poll } from "../shared/poll";
import { Screen } from "../shared/screen";
import { Stream } from "../shared/stream";

/** A viewer may not open `/api/ws`, so it asks now and then how to turn the picture. */
const INFO_MS = 3000;
const isInfo = shape({ cam_name: isText, rotate: isNumber });

const parameters = new URLSearchParams(location.search);
const query = { token: parameters.get("token") ?? undefined };
const screen = new Screen();
const stream = parameters.get("mode") === "still" ? undefined : new Stream(screen, query.token);
let isFinished = false;
let waitUntil = 0;

poll(INFO_MS, async () => {
  if (isFinished || performance.now() < waitUntil) return;
  try {
    const info = await requestJson("info", isInfo, { query });
    document.title = info.cam_name;
    screen.setRotation(info.rotate);
    if (stream) stream.setPauseReason(undefined);
    else {
      await screen.draw(await (await request("capture", { query })).blob());
      screen.showMessage("");
      isFinished = true;
    }
  } catch (error) {
    isFinished = error instanceof LoginError;
    if (error instanceof WaitError) waitUntil = performance.now() + error.ms;
    if (stream) stream.setPauseReason(messageOf(error));
    else screen.showMessage(messageOf(error));
  }
});

function toggleFullScreen(): void {
  if (document.fullscreenElement) void document.exitFullscreen();
  else if (document.fullscreenEnabled) void screen.element.requestFullscreen();
}

document.ondblclick = toggleFullScreen;
document.onkeydown = ({ key, ctrlKey, metaKey }) => {
  if (key === "f" && !ctrlKey && !metaKey) toggleFullScreen();
};
document.body.append(screen.element);

import { isFlag, isNumber, isText, listOf, nullable, optional, shape } from "../shared/check";
import type { Checked } from "../shared/check";
import { h, setText } from "../shared/dom";
import { formatDuration } from "../shared/format";
import { requestJson } from "../shared/http";
import { button } from "../shared/icons";
import type { CameraSocket } from "../shared/camera-socket";
import { attempt } from "../shared/notices";
import { poll } from "../shared/poll";

const isReport = shape({
  managed: isFlag,
  connection_known: isFlag,
  staged: listOf(isText),
  pending: nullable(
    shape({ change: isText, phase: isText, seconds_left: isNumber, error: optional(isText) }),
  ),
  last: nullable(shape({ change: isText, result: isText, error: optional(isText) })),
});
type Report = Checked<typeof isReport>;

function describe({ pending, last }: Report): string {
  if (!pending) return last ? `The change to ${last.change} was ${last.result}. ${last.error ?? ""}` : "";
  const { change, phase, error = "" } = pending;
  if (phase === "failed") return `The change to ${change} has failed. ${error}`;
  if (phase !== "connecting") return `The camera now uses ${change}.`;
  return `Trying ${change}. If this page loses the camera, open Setup at its new address to keep the change.`;
}

/** Follows a change of the network that awaits confirmation, and offers to keep it. */
export function pendingNetworkNotice(
  link: CameraSocket,
  ended: () => void,
): { element: HTMLElement; read: () => Promise<Report> } {
  const text = h("p", { role: "status" });
  const countdown = h("p");
  const confirm = (): void =>
    attempt(requestJson("api/network/confirm", isReport, { method: "POST" }).then(show));
  const keep = button("Keep this change", confirm);
  keep.className = "primary";
  const element = h("div", { className: "callout stack", hidden: true }, text, countdown, keep);
  let isPending = false;

  function show(report: Report): Report {
    const { pending, last } = report;
    element.hidden = !pending && !last;
    setText(text, describe(report));
    countdown.hidden = !pending;
    setText(countdown, `The earlier connection returns in ${formatDuration(pending?.seconds_left ?? 0)}.`);
    keep.hidden = pending?.phase !== "connected";
    if (isPending && !pending) ended();
    if (!isPending && pending) element.scrollIntoView({ block: "center" });
    isPending = pending !== null;
    return report;
  }

  const read = async (): Promise<Report> => show(await requestJson("api/network", isReport));
  poll(1000, async () => {
    // The banner already tells of a lost camera, which is to be expected here.
    if (isPending && link.phase === "connected") await read().catch(() => undefined);
  });
  return { element, read };
}

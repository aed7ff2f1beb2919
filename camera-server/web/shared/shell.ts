import { h, setText } from "./dom";
import type { Child } from "./dom";
import { button, icon } from "./icons";
import { CameraSocket } from "./camera-socket";
import type { Phase } from "./camera-socket";
import { toast, toasts } from "./notices";

const PAGES = [
  ["Live", "./", "live"],
  ["Clips", "clips", "clips"],
  ["Status", "dump", "status"],
  ["Setup", "setup", "setup"],
  ["API", "docs", "api"],
] as const;

const PHASES: Record<Phase, { word: string; warning?: string }> = {
  connecting: { word: "Connecting" },
  connected: { word: "Online" },
  lost: { word: "Reconnecting", warning: "The connection to the camera is lost. Trying again…" },
  "logged out": { word: "Logged out", warning: "The login has changed." },
};

/** Puts a page between the header and the notices that all pages share. */
export function showPage(title: (typeof PAGES)[number][0], build: (link: CameraSocket) => Child[]): void {
  const link = new CameraSocket();
  const name = h("h1", {}, "Swivelcam");
  const health = h("span", { className: "health" }, PHASES.connecting.word);
  const warning = h("span", { role: "alert" });
  const logIn = button("Log in again", () => location.reload());
  const banner = h("div", { className: "banner", hidden: true }, warning, logIn);
  const tabs = PAGES.map(([label, href, picture]) =>
    h("a", { href, "aria-current": label === title ? "page" : "false" }, icon(picture), label),
  );

  link.on("state", () => {
    const { phase, state } = link;
    const isOffline = phase === "connected" && !state.online;
    const problem = phase === "connected" ? state.problem : (link.reason ?? PHASES[phase].warning);
    setText(name, state.name ?? "Swivelcam");
    document.title = `${title} · ${state.name ?? "Swivelcam"}`;
    setText(health, isOffline ? "Camera offline" : PHASES[phase].word);
    health.className = `health ${phase === "connected" && !isOffline ? "good" : "bad"}`;
    banner.hidden = !problem;
    setText(warning, problem ?? "");
    logIn.hidden = phase !== "logged out";
  });
  link.on("event", (event) => {
    if (event.type === "recording" && event.phase === "failed")
      toast(event.message ?? "The recording has failed.", "bad");
  });

  document.body.append(
    h(
      "header",
      {},
      h("span", { className: "logo" }),
      name,
      health,
      h("nav", { "aria-label": "Pages" }, ...tabs),
    ),
    banner,
    h("main", {}, ...build(link)),
    toasts,
  );
}

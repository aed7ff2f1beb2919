import { existsSync } from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];
// Chromium would load its own toolbar as web pages, and emulate a GPU, which costs more than the pages under test.
// This list replaces Playwright's, so it ends with what matters of that one.
const DISABLED_FEATURES = `WebUIOmniboxPopup WebUIOmniboxAimPopup WebUIOmniboxFullPopup PreloadTopChromeWebUI
  InitialWebUI WebUIReloadButton SpareRendererForSitePerProcess
  AvoidUnnecessaryBeforeUnloadCheckSync DestroyProfileOnBrowserClose HttpsUpgrades HttpsFirstBalancedModeAutoEnable
  LensOverlay MediaRouter PaintHolding OptimizationHints NetworkTimeServiceQuerying AimEnabled PreconnectToSearch`;
let launched;

afterAll(async () => (await launched)?.close());

function findChromium() {
  const folders = process.env.PATH.split(path.delimiter);
  const found = NAMES.flatMap((name) => folders.map((folder) => path.join(folder, name))).find(existsSync);
  if (!found) throw new Error(`These tests need one of ${NAMES.join(", ")} on the PATH.`);
  return found;
}

/** Opens a page in a Chromium that reaches this machine only. `page.errors` collects what its scripts throw. */
export async function openPage(url, contextOptions = {}) {
  launched ??= chromium.launch({
    executablePath: findChromium(),
    args: [
      "--no-proxy-server",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      "--disable-gpu",
      "--disable-software-rasterizer",
      `--disable-features=${DISABLED_FEATURES.split(/\s+/).join(",")}`,
    ],
  });
  const page = await (await launched).newPage({ viewport: { width: 1440, height: 800 }, ...contextOptions });
  const errors = [];
  page.on("pageerror", (error) => errors.push(error));
  page.setDefaultTimeout(45_000);
  await page.goto(url);
  return Object.assign(page, { errors });
}

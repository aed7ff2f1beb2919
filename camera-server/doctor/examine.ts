import { z } from "zod";
import type { Log } from "../../core/log";
import { findFfmpeg } from "../../core/media/ffmpeg";
import { ConfigFile } from "../storage/config-file";
import { looseNumber } from "../storage/loose";
import { Preferences } from "../storage/preferences";
import { loadPresets } from "../storage/preset-file";
import { fail } from "./finding";
import type { Finding, Verdict } from "./finding";
import { checkDataDir, checkGroups, checkPort, isServiceRunning } from "./host";
import { checkCamera, checkFfmpeg } from "./pictures";
import { checkPwm } from "./pwm";

export interface Setup {
  sources: readonly string[];
  host?: string;
  port?: number;
  dataDir: string;
  pwmRoot: string;
  bootConfig: string;
  ffmpeg?: string;
}

/** Checks what a server with this setup would need, with the server's own readers, and changes nothing. */
export async function examine(setup: Setup): Promise<Finding[]> {
  const findings: Finding[] = [];
  const note = (check: Finding["check"], ...verdicts: Verdict[]): void => {
    findings.push(...verdicts.map((verdict) => ({ check, ...verdict })));
  };
  const complain = (message: string): void => note("config", fail(message));
  const log: Log = { debug: () => undefined, info: () => undefined, warn: complain, error: complain };

  note("config", await checkDataDir(setup.dataDir));
  const { outputs } = await Preferences.load(setup.dataDir, log);
  const conn = await ConfigFile.load(setup.dataDir, "conn", log);
  const savedPort = conn.read("http_port", looseNumber(z.int().min(0).max(65535)));
  await loadPresets(setup.dataDir, log);

  const ffmpeg = findFfmpeg(setup.ffmpeg);
  const hasService = await isServiceRunning();
  note("groups", await checkGroups());
  note("ffmpeg", await checkFfmpeg(ffmpeg));
  for (const spec of setup.sources) note("camera", await checkCamera(spec, ffmpeg, hasService));
  note("pwm", ...(await checkPwm(setup.pwmRoot, outputs, setup.bootConfig)));
  note("port", await checkPort(setup.host, setup.port ?? savedPort, hasService));
  return findings;
}

import { messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import { findFfmpeg } from "../../core/ffmpeg/find-ffmpeg";
import { loadMqttFile, storedBroker, storedText, correctionHint } from "../mqtt/mqtt-file";
import { loadConn, readConn } from "../network/conn-file";
import { Preferences } from "../settings/preferences";
import { loadPresets } from "../settings/preset-file";
import { SettingsFile } from "../settings/settings-file";
import { fail, warn } from "./finding";
import type { Finding, CheckResult } from "./finding";
import { checkDataDir, checkGroups, checkPort, isServiceRunning } from "./host-checks";
import { checkCamera, checkFfmpeg } from "./camera-checks";
import { checkPwm } from "./pwm-checks";

export interface DoctorOptions {
  sources: readonly string[];
  host?: string;
  port?: number;
  dataDir: string;
  pwmRoot: string;
  bootConfig: string;
  ffmpeg?: string;
}

async function checkMqttFile(dataDir: string, log: Log): Promise<void> {
  const file = await loadMqttFile(dataDir, log);
  storedText(file, "id");
  try {
    storedBroker(file);
  } catch (error) {
    log.error(`${messageOf(error)} ${correctionHint(file, error)}`);
  }
}

/** Checks what a server with this setup would need, with the server's own readers, and changes nothing. */
export async function runChecks(options: DoctorOptions): Promise<Finding[]> {
  const findings: Finding[] = [];
  const addFindings = (check: Finding["check"], ...verdicts: CheckResult[]): void => {
    findings.push(...verdicts.map((verdict) => ({ check, ...verdict })));
  };
  const reportConfigError = (message: string): void => addFindings("config", fail(message));
  const log: Log = {
    debug: () => undefined,
    info: () => undefined,
    warn: reportConfigError,
    error: reportConfigError,
  };

  addFindings("config", await checkDataDir(options.dataDir));
  const { outputs, hasWiring } = await Preferences.load(options.dataDir, log);
  const savedPort = readConn(await loadConn(options.dataDir, log)).port;
  await checkMqttFile(options.dataDir, log);
  await loadPresets(options.dataDir, log);
  await SettingsFile.load(options.dataDir, log);

  const ffmpeg = findFfmpeg(options.ffmpeg);
  const hasService = await isServiceRunning();
  addFindings("groups", await checkGroups());
  addFindings("ffmpeg", await checkFfmpeg(ffmpeg));
  for (const spec of options.sources) addFindings("camera", await checkCamera(spec, ffmpeg, hasService));
  if (hasWiring && outputs.length === 0)
    addFindings("pwm", warn('Every output stays off. Correct the "config" faults.'));
  else addFindings("pwm", ...(await checkPwm(options.pwmRoot, outputs, options.bootConfig)));
  addFindings("port", await checkPort(options.host, options.port ?? savedPort, hasService));
  return findings;
}

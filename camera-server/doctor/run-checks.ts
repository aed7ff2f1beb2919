import { messageOf } from "../../core/errors";
import type { Log } from "../../core/log";
import { findFfmpeg } from "../../core/ffmpeg/find-ffmpeg";
import { loadMqttFile, storedBroker, storedText, whereToCorrect } from "../mqtt/mqtt-file";
import { loadConn, readConn } from "../network/conn-file";
import { Preferences } from "../settings/preferences";
import { loadPresets } from "../settings/preset-file";
import { SettingsFile } from "../settings/settings-file";
import { fail, warn } from "./finding";
import type { Finding, Verdict } from "./finding";
import { checkDataDir, checkGroups, checkPort, isServiceRunning } from "./host-checks";
import { checkCamera, checkFfmpeg } from "./camera-checks";
import { checkPwm } from "./pwm-checks";

export interface Setup {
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
    log.error(`${messageOf(error)} ${whereToCorrect(file, error)}`);
  }
}

/** Checks what a server with this setup would need, with the server's own readers, and changes nothing. */
export async function runChecks(setup: Setup): Promise<Finding[]> {
  const findings: Finding[] = [];
  const note = (check: Finding["check"], ...verdicts: Verdict[]): void => {
    findings.push(...verdicts.map((verdict) => ({ check, ...verdict })));
  };
  const complain = (message: string): void => note("config", fail(message));
  const log: Log = { debug: () => undefined, info: () => undefined, warn: complain, error: complain };

  note("config", await checkDataDir(setup.dataDir));
  const { outputs, hasWiring } = await Preferences.load(setup.dataDir, log);
  const savedPort = readConn(await loadConn(setup.dataDir, log)).port;
  await checkMqttFile(setup.dataDir, log);
  await loadPresets(setup.dataDir, log);
  await SettingsFile.load(setup.dataDir, log);

  const ffmpeg = findFfmpeg(setup.ffmpeg);
  const hasService = await isServiceRunning();
  note("groups", await checkGroups());
  note("ffmpeg", await checkFfmpeg(ffmpeg));
  for (const spec of setup.sources) note("camera", await checkCamera(spec, ffmpeg, hasService));
  if (hasWiring && outputs.length === 0)
    note("pwm", warn('Every output stays off. Correct the "config" faults.'));
  else note("pwm", ...(await checkPwm(setup.pwmRoot, outputs, setup.bootConfig)));
  note("port", await checkPort(setup.host, setup.port ?? savedPort, hasService));
  return findings;
}

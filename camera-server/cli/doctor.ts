import path from "node:path";
import { SERVICE_DATA_DIR } from "../service/unit";
import { defineCommand } from "./command";
import { formatColumns } from "./help";
import { DEFAULT_PWM_ROOT, parsePort, serviceOrDefaultDataDir } from "./serve";

export const doctor = defineCommand({
  summary: "Check this machine, and say how to mend each fault",
  // prettier-ignore
  flags: {
    source: { value: "SOURCE", help: "The camera to try; auto unless given", repeatable: true, fromEnvironment: true },
    host: { value: "ADDRESS", help: "As for serve", fromEnvironment: true },
    port: { value: "PORT", help: "As for serve", fromEnvironment: true },
    "data-dir": { value: "DIR", help: `${SERVICE_DATA_DIR} if it exists, else as for serve`, fromEnvironment: true },
    "pwm-root": { value: "DIR", help: "As for serve", fromEnvironment: true },
    ffmpeg: { value: "PATH", help: "As for serve", fromEnvironment: true },
    "boot-config": { value: "FILE", help: "The Pi's config.txt; /boot/firmware/config.txt unless given" },
    json: { help: "Print one line of JSON" },
  },
  example: "swivelcam doctor",
  async run(flags) {
    const { runChecks } = await import("../doctor/run-checks.js");
    const findings = await runChecks({
      sources: flags.source ?? ["auto"],
      host: flags.host,
      port: parsePort(flags.port),
      dataDir: path.resolve(flags["data-dir"] ?? serviceOrDefaultDataDir()),
      pwmRoot: flags["pwm-root"] ?? DEFAULT_PWM_ROOT,
      bootConfig: flags["boot-config"] ?? "/boot/firmware/config.txt",
      ffmpeg: flags.ffmpeg,
    });
    const faults = findings.filter(({ status }) => status === "fail").length;
    if (faults > 0) process.exitCode = 1;
    if (flags.json) {
      console.log(JSON.stringify({ ok: faults === 0, findings }));
      return;
    }
    console.log(
      formatColumns(findings.map(({ check, status, message }) => [`${status.padEnd(4)}  ${check}`, message])),
    );
    console.log(faults === 0 ? "\nNo faults." : `\n${faults} to mend.`);
  },
});

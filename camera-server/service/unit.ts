import { SERVICE } from "../system/systemd";

export const SERVICE_DATA_DIR = `/var/lib/${SERVICE}`;
const FIRST_OPEN_PORT = 1024;

/**
 * glibc maps each block of this size or more on its own, and so returns a freed frame to the system. In its heap,
 * one small live block keeps all the freed frames below it. ffmpeg inherits this, but reuses its large buffers.
 */
export const SERVICE_ENVIRONMENT: Readonly<Record<string, string>> = { MALLOC_MMAP_THRESHOLD_: "32768" };

export interface UnitOptions {
  user: string;
  groups: string[];
  dataDir: string;
  port?: number;
  start: string[];
  afterStop: string[];
  environmentFile?: string;
}

const withoutSpecifiers = (text: string): string => text.replaceAll("%", "%%");

function word(text: string): string {
  return /^[\w@:=,./+-]+$/.test(text) ? text : `"${withoutSpecifiers(text).replace(/["\\]/g, "\\$&")}"`;
}

/** In commands alone, systemd also expands variables. */
function command(words: string[]): string {
  return words.map((text) => word(text).replaceAll("$", () => "$$")).join(" ");
}

export function unitText({
  user,
  groups,
  dataDir,
  port,
  start,
  afterStop,
  environmentFile,
}: UnitOptions): string {
  const lines = [
    '# Written by "swivelcam install-service". Keep your own changes in "systemctl edit swivelcam".',
    "[Unit]",
    "Description=Swivelcam camera server",
    "After=network.target",
    "StartLimitIntervalSec=0",
    "",
    "[Service]",
    `User=${user}`,
    groups.length > 0 && `SupplementaryGroups=${groups.join(" ")}`,
    dataDir === SERVICE_DATA_DIR
      ? `StateDirectory=${SERVICE}\nStateDirectoryMode=0750`
      : `ReadWritePaths=${word(dataDir)}`,
    "# Returns the memory of freed frames to the system.",
    ...Object.entries(SERVICE_ENVIRONMENT).map(([name, value]) => `Environment=${word(`${name}=${value}`)}`),
    environmentFile !== undefined && `EnvironmentFile=${withoutSpecifiers(environmentFile)}`,
    `ExecStart=${command(start)}`,
    "# The kernel keeps a PWM output running after a crash.",
    `ExecStopPost=-${command(afterStop)}`,
    "Restart=always",
    "RestartSec=3",
    "# Exit code 2 is a wrong flag, which no restart mends.",
    "RestartPreventExitStatus=2",
    "KillMode=mixed",
    "TimeoutStopSec=20",
    `SyslogIdentifier=${SERVICE}`,
    // A board's conn.json may ask for port 80 too, so only a port that is known to be high goes without.
    (port ?? 0) < FIRST_OPEN_PORT && "AmbientCapabilities=CAP_NET_BIND_SERVICE",
    "# PrivateDevices and ProtectClock would hide the camera, and ProtectKernelTunables would lock PWM.",
    "NoNewPrivileges=yes",
    "ProtectSystem=strict",
    "ProtectHome=read-only",
    "PrivateTmp=yes",
    "ProtectControlGroups=yes",
    "ProtectKernelModules=yes",
    "RestrictSUIDSGID=yes",
    "LockPersonality=yes",
    "",
    "[Install]",
    "WantedBy=multi-user.target",
  ];
  return `${lines.filter((line) => line !== false).join("\n")}\n`;
}

export function environmentText(variables: Record<string, string>): string {
  return Object.entries(variables)
    .map(([name, value]) => `${name}="${value.replace(/["\\`$]/g, "\\$&")}"\n`)
    .join("");
}

import type { Feature } from "../../core/device/feature";
import { UnavailableError } from "../../core/errors";
import { run } from "../../core/util/subprocess";

/** Time for the answer to leave before its socket closes. */
const REPLY_DELAY_MS = 200;

async function rebootHost(): Promise<void> {
  const { code, stderr, spawnError } = await run("systemctl", ["--no-ask-password", "reboot"], {
    timeoutMs: 10_000,
  });
  if (code === 0) return;
  throw new UnavailableError(
    `The host did not reboot: ${spawnError ?? stderr.trim()} Allow org.freedesktop.login1.reboot for this user in polkit.`,
  );
}

/** `reboot` restarts the service, which reads its files again. Only with `--reboot-host` does it do more. */
export function rebootFeature(wholeHost: boolean, restart: () => void): Feature {
  return {
    commands: { reboot: wholeHost ? rebootHost : () => void setTimeout(restart, REPLY_DELAY_MS).unref() },
  };
}

import path from "node:path";
import { hideSecrets } from "../../core/util/secrets";
import { readMqttFlags } from "./mqtt-flags";
import { currentUser, findDeviceGroups, findUser } from "../system/accounts";
import type { Account } from "../system/accounts";
import { SERVICE } from "../system/systemd";
import { SERVICE_DATA_DIR, environmentText, unitText } from "../service/unit";
import { UsageError, defineCommand, envVariableOf } from "./command";
import type { Flag } from "./command";
import { readAccessFlags } from "./access-flags";
import { consoleLog, parsePort, serve } from "./serve";

/** Makes a path absolute, because the service has another working directory. */
function resolvePathFlag(text: string, { value }: Flag): string {
  if (value === "SOURCE" && /^file:./i.test(text)) return `file:${path.resolve(text.slice("file:".length))}`;
  const isPath = value === "DIR" || value === "FILE" || (value === "PATH" && text.includes("/"));
  return isPath ? path.resolve(text) : text;
}

/** Every user can read the unit and the command line, so flags with a secret go in the environment file. */
function splitFlags(given: Record<string, unknown>): { args: string[]; secrets: Record<string, string> } {
  const args: string[] = [];
  const secrets: Record<string, string> = {};
  for (const [name, flag] of Object.entries(serve.flags)) {
    if (given[name] === true) args.push(`--${name}`);
    const texts = [given[name]].flat().filter((text) => typeof text === "string");
    if (texts.some((text) => /\p{Cc}/u.test(text)))
      throw new UsageError(`--${name} holds a control character.`);
    const holdsPassword = (text: string): boolean =>
      name.includes("password") ||
      ((["mqtt", "source"].includes(name) || text.includes("://")) && hideSecrets(text) !== text);
    const values = texts.map((text) => resolvePathFlag(text, flag));
    if (texts.some(holdsPassword)) secrets[envVariableOf(name)] = values.join("\n");
    else args.push(...values.map((value) => `--${name}=${value}`));
  }
  return { args, secrets };
}

async function chooseUser(name = process.env.SUDO_USER || currentUser()): Promise<Account> {
  const user = await findUser(name);
  if (user && user.uid !== 0) return user;
  const fault = user ? "The service does not run as root." : `There is no user ${name}.`;
  throw new UsageError(`${fault} Name another with --user; "sudo useradd --system ${SERVICE}" makes one.`);
}

/** The flags of `serve`, without their environment variables: this shell's must not end up in the unit. */
const SERVE_FLAGS = Object.fromEntries(
  Object.entries(serve.flags).map(([name, flag]) => [name, { ...flag, fromEnvironment: undefined }]),
);

export const installService = defineCommand({
  summary: "Run the server at every boot, with these flags of serve",
  // prettier-ignore
  flags: {
    ...SERVE_FLAGS,
    "data-dir": { value: "DIR", help: `Where settings are kept; ${SERVICE_DATA_DIR} unless given` },
    "pwm-root": { value: "DIR", help: "The kernel's PWM folder; /sys/class/pwm unless given" },
    port: { value: "PORT", help: "8080, or the next free port, unless given" },
    "no-auth": { help: "Ask for no password" },
    password: { value: "TEXT", help: "Refused: a service keeps only a hash of its password" },
    user: { value: "NAME", help: "Who runs the service; you, unless given" },
    "unit-dir": { value: "DIR", help: "Where the unit goes; /etc/systemd/system unless given" },
    print: { help: "Show the unit, and change nothing" },
  },
  example: "sudo swivelcam install-service --source rpicam",
  async run(flags) {
    const dataDir = path.resolve(flags["data-dir"] ?? SERVICE_DATA_DIR);
    const reset = `swivelcam reset-password --data-dir ${dataDir}`;
    if (flags.password !== undefined) {
      throw new UsageError(`Leave --password out. To choose one afterwards, give it to "${reset}".`);
    }
    const port = parsePort(flags.port);
    // Report a wrong flag now, rather than in the journal when the service starts.
    readAccessFlags(flags as Parameters<typeof readAccessFlags>[0]);
    readMqttFlags(flags as Parameters<typeof readMqttFlags>[0]);
    const { args, secrets } = splitFlags({ ...flags, "data-dir": dataDir });
    const user = await chooseUser(flags.user);
    const unitDir = path.resolve(flags["unit-dir"] ?? "/etc/systemd/system");
    const [unitFile, environmentFile] = [`${unitDir}/${SERVICE}.service`, `${unitDir}/${SERVICE}.env`];
    const environment = environmentText(secrets);
    const program = [process.execPath, path.join(__dirname, "main.js")];
    const unit = unitText({
      user: user.name,
      groups: (await findDeviceGroups()).map(({ name }) => name),
      dataDir,
      port,
      start: [...program, "serve", ...args],
      afterStop: [
        ...program,
        "lamp-off",
        ...splitFlags({ "data-dir": dataDir, "pwm-root": flags["pwm-root"] }).args,
      ],
      environmentFile: environment ? environmentFile : undefined,
    });
    if (flags.print) {
      process.stdout.write(unit);
      if (environment) console.error(`${environmentFile} must set ${Object.keys(secrets).join(" and ")}.`);
      return;
    }
    const { install } = await import("../service/install.js");
    await install({
      unitFile,
      unit,
      environmentFile,
      environment,
      dataDir,
      user,
      noAuth: flags["no-auth"],
      log: consoleLog(false),
    });
    console.log(`Wrote ${unitFile}, and started it as ${user.name}. Its settings are in ${dataDir}.`);
    console.log(`Its address, and any warnings: journalctl -u ${SERVICE} -e`);
    if (!flags["no-auth"]) console.log(`For a new password: ${reset}`);
  },
});

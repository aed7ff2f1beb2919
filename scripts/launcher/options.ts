import { parseArgs } from "node:util";

export const USAGE = `Usage: npm start -- [options]

Starts the camera server, Node-RED, Homebridge and an MQTT broker. Their state is kept in .data/.

  --lan             Open the camera and Homebridge to your network. Node-RED and the broker stay on this machine.
  --source SOURCE   What to show, such as sim or file:clip.mp4. By default, a camera if one is found.
  --port PORT       The camera's port. By default 8080, or the next free one.
  --password TEXT   The camera's password for this run, in place of the stored one.

Every other option goes to "swivelcam serve", except --host.`;

export interface Options {
  help: boolean;
  lan: boolean;
  noAuth: boolean;
  password: string | undefined;
  /** What is left for `swivelcam serve`. */
  serveArgs: string[];
}

const OWN_OPTIONS = {
  help: { type: "boolean", short: "h" },
  lan: { type: "boolean" },
  password: { type: "string" },
} as const;

export function parseOptions(args: string[]): Options {
  const { values, tokens } = parseArgs({ args, options: OWN_OPTIONS, strict: false, tokens: true });
  if ("host" in values) throw new Error("npm start takes no --host. Use --lan to open it to your network.");
  if (typeof values.lan === "string")
    throw new Error("--lan takes no value. Give it alone, or leave it out.");
  const { password = process.env.SWIVELCAM_PASSWORD || undefined } = values;
  if (typeof password === "boolean" || password === "") throw new Error("--password needs a value.");

  const ownIndexes = tokens.flatMap((token) => {
    if (token.kind !== "option" || !(token.name in OWN_OPTIONS)) return [];
    return token.inlineValue === false ? [token.index, token.index + 1] : [token.index];
  });
  return {
    help: values.help === true,
    lan: values.lan === true,
    noAuth: "no-auth" in values,
    password,
    serveArgs: args.filter((_arg, index) => !ownIndexes.includes(index)),
  };
}

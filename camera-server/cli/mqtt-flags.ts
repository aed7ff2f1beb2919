import { messageOf } from "../../core/errors";
import { parseBroker } from "../../core/mqtt/settings";
import type { MqttFlags } from "../mqtt/mqtt-service";
import { UsageError } from "./command";
import type { FlagValues } from "./command";

// prettier-ignore
export const MQTT_FLAGS = {
  mqtt: { value: "URL", help: "The MQTT broker, such as mqtt://broker.local; else the one saved on /setup", fromEnvironment: true },
  "mqtt-username": { value: "NAME", help: "The user at the broker", fromEnvironment: true },
  "mqtt-password": { value: "TEXT", help: "That user's password", fromEnvironment: true },
  "mqtt-ca": { value: "FILE", help: "For mqtts://, the PEM authority of a certificate of your own", fromEnvironment: true },
  "mqtt-prefix": { value: "TOPIC", help: "What all topics begin with; swivelcam unless given", fromEnvironment: true },
  "mqtt-discovery": { value: "TOPIC", help: "Home Assistant's prefix, or off; homeassistant unless given", fromEnvironment: true },
  id: { value: "NAME", help: "The camera's name in topics; this machine's name unless given", fromEnvironment: true },
} as const;

export function readMqttFlags(flags: FlagValues<typeof MQTT_FLAGS>): MqttFlags {
  const { mqtt: url, id } = flags;
  const details = {
    username: flags["mqtt-username"],
    password: flags["mqtt-password"],
    ca: flags["mqtt-ca"],
    prefix: flags["mqtt-prefix"],
    discovery: flags["mqtt-discovery"],
  };
  if (id?.trim() === "") throw new UsageError("--id is empty. Give a name such as porch.");
  if (url === undefined) {
    const [stray] = Object.entries(details).find(([, value]) => value !== undefined) ?? [];
    if (stray) throw new UsageError(`--mqtt-${stray} needs --mqtt with the broker's address.`);
    return { id };
  }
  try {
    return { broker: parseBroker({ url, ...details }), id };
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

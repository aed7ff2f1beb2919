import { until } from "../../support/wait";
import { keyPaths } from "./http";

/** Sends to each topic that the camera listens on, and waits for its effect. */
export async function driveTopics(mqtt) {
  const lampIs = (level) => () => mqtt.says("state", ({ lamp }) => lamp === level);
  const steps = [
    ["set", { lamp: 11 }, lampIs(11)],
    ["set/lamp", 12, lampIs(12)],
    ["set/lamp", 101, () => mqtt.says("error")],
    ["snapshot/get", "flash=off", () => until(() => mqtt.all("snapshot").length > 0, "a snapshot")],
    [
      "command",
      { command: "save_preset", name: "Here" },
      () => mqtt.says("state", (s) => s.preset === "Here"),
    ],
    [
      "trigger",
      "doorbell",
      () => until(() => mqtt.all("snapshot/doorbell").length > 0, "a doorbell picture"),
    ],
    ["trigger", "motion", () => until(() => mqtt.all("snapshot/motion").length > 0, "a motion picture")],
  ];
  for (const [topic, payload, effect] of steps) {
    await mqtt.send(topic, payload);
    await effect();
  }
}

/** Every topic that was heard, with the words and keys that it carried. */
export function topicNames(mqtt) {
  const words = (topic) => mqtt.all(topic).map((payload) => `${topic} says ${payload}`);
  return [
    ...mqtt.heard.map(({ topic }) => topic),
    ...words("availability"),
    ...words("motion"),
    ...mqtt.json("event").map(({ type }) => `event has type ${type}`),
    ...["state", "error"].flatMap((topic) =>
      mqtt.json(topic).flatMap((json) => keyPaths(json, `${topic} has `)),
    ),
  ];
}

/** Home Assistant makes an entity's id from the device's name, the platform and the entity's name. */
export function entityNames(mqtt) {
  return mqtt.heard
    .filter(({ topic, payload }) => /^homeassistant\/.*\/config$/.test(topic) && payload.length > 0)
    .map(({ payload }) => JSON.parse(payload))
    .flatMap(({ device, components }) => [
      `device ${device.identifiers} named ${device.name}`,
      ...Object.entries(components)
        .filter(([, entity]) => entity.unique_id)
        .flatMap(([key, entity]) => [
          `${key}: ${entity.platform} ${entity.unique_id} named ${entity.name}`,
          ...Object.keys(entity)
            .filter((field) => field.endsWith("topic"))
            .map((field) => `${key}: ${field} ${entity[field]}`),
        ]),
    ]);
}

import { writeFileSync } from "node:fs";
import path from "node:path";
import { withDeadline } from "../../core/util/deadline";
import { asFile, openRecording } from "../support/hub";
import { difference } from "../support/pixels";
import { descendantsOf, isAlive, temporaryFolder } from "../support/process";
import { probeVideo } from "../support/video";
import { until } from "../support/wait";
import { KEPT, SAVED } from "./house";

const scratch = path.join(temporaryFolder(), "clip.mp4");
const programsOf = ({ server, red, homebridge, broker }) => ({ server, red, homebridge, broker });

export function nothingCrashed(house) {
  for (const [name, { pid, output }] of Object.entries(programsOf(house))) {
    if (!isAlive(pid) || /Uncaught|Unhandled|SwivelcamWarning|MaxListeners|\[HDS|This plugin/.test(output))
      throw new Error(`${name} has crashed or thrown:\n${output.slice(-3000)}`);
  }
}

/** Each consumer gets new pictures, and sets the lamp. `viewer` is a HomeKit stream from before the fault. */
export const consumersRecover = (house, viewer) =>
  withDeadline(tryConsumers(house, viewer), 60_000, "The consumers took over a minute to recover.");

async function tryConsumers(house, viewer) {
  const { server, red, home, porch, mqtt, client } = house;
  const { frames } = house;
  await until(() => house.frames > frames + 3, "frames at the client");
  const counted = async () => (await red.ask("count")).payload;
  const before = await counted();
  await until(async () => (await counted()) > before + 3, "frames in Node-RED");
  await mqtt.reads("availability", "online");

  const setters = {
    "the client": (lamp) => client.set({ lamp }).catch(() => undefined),
    "Node-RED": (lamp) => red.ask("lamp", { payload: lamp }),
    Home: (lamp) => home.write({ [porch.brightness]: lamp }),
    MQTT: (lamp) => mqtt.send("set/lamp", lamp),
  };
  for (const [name, set] of Object.entries(setters)) {
    const lamp = ((await server.state()).lamp % 10) + 1;
    await until(
      async () => (await set(lamp), (await server.state()).lamp === lamp),
      `${name} to set the lamp`,
    );
  }
  await mqtt.send("snapshot/get", "");
  const pictures = mqtt.all("snapshot").length;
  await until(() => mqtt.all("snapshot").length > pictures, "a picture over MQTT");
  mqtt.heard.splice(
    0,
    mqtt.heard.length,
    mqtt.heard.findLast(({ topic }) => topic.endsWith("availability")),
  );

  // After a swing of the camera, a frozen picture cannot pass for a live one.
  const isLive = async (picture) => difference(picture, await server.capture()) < 10;
  const earlier = await server.capture();
  await server.patch({ pan: (await server.state()).pan > 90 ? 60 : 120 });
  await until(async () => !(await server.state()).moving && !(await isLive(earlier)), "another view");
  await until(async () => (await viewer.more(3)) && isLive(viewer.picture().data), "live video in Home");
  await until(async () => isLive(await porch.snapshot()), "a snapshot in Home");
  const recording = await openRecording(home, porch);
  await until(() => recording.parts().length >= 2, "Secure Video");
  recording.vanish();
  expect(probeVideo(asFile(recording.parts())).codec_name).toBe("h264");
}

export async function listClips(server) {
  const clips = [];
  for (;;) {
    const { recordings } = await (
      await server.request(`/api/recordings?limit=100&offset=${clips.length}`)
    ).json();
    if (recordings.length === 0) return clips;
    clips.push(...recordings);
  }
}

/** Its id is no guide: a clip that follows the clock away and back may end up a few milliseconds off. */
export const isSameClip = (one, other) =>
  one.bytes === other.bytes &&
  one.duration === other.duration &&
  Math.abs(Date.parse(one.start) - Date.parse(other.start)) < 1000;

export async function nothingIsLost({ server, clips }) {
  expect(await server.state()).toMatchObject({ ...SAVED, ...KEPT });
  expect(await (await server.request("/api/presets/Gate")).json()).toMatchObject({ pan: 120 });
  const listed = await listClips(server);
  const missingFrom = (all) => (clip) => !all.some((other) => isSameClip(clip, other));
  expect(clips.filter(missingFrom(listed))).toEqual([]);
  for (const clip of listed.filter(missingFrom(clips))) {
    writeFileSync(
      scratch,
      Buffer.from(await (await server.request(`/api/recordings/${clip.id}`)).arrayBuffer()),
    );
    const { duration, times } = probeVideo(scratch);
    expect(duration).toBeCloseTo(clip.duration, 1);
    expect(duration - times.at(-1)).toBeLessThan(2);
    clips.push(clip);
  }
}

/** Remembers every child that it has seen, so that one which has lost its parent is still known. */
export class Children {
  #seen = new Set();

  note(house) {
    const children = Object.values(programsOf(house)).flatMap(({ pid }) => descendantsOf(pid));
    this.#seen = new Set([...[...this.#seen].filter(isAlive), ...children.map(({ pid }) => pid)]);
    return [...this.#seen].filter((pid) => !children.some((child) => child.pid === pid));
  }

  noneIsOrphaned(house) {
    return until(() => this.note(house).length === 0, "orphans to end");
  }
}

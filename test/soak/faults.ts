import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import path from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { DAY_MS } from "../support/clips";
import { joinBroker } from "../support/mosquitto";
import { descendantsOf, isAlive } from "../support/process";
import { swivelcam } from "../support/server";
import { openSocket } from "../support/sockets";
import { until } from "../support/wait";
import { isSameClip, listClips } from "./checks";
import { KEPT, savePrefs, sendJson } from "./house";

// Each fault gets the house and `between(low, high)`, a seeded number. Its delays say how long it lasts.

function commandOf(pid) {
  try {
    return readFileSync(`/proc/${pid}/cmdline`, "utf8");
  } catch {
    return "";
  }
}

const childWith = (program, pattern) =>
  until(
    () => descendantsOf(program.pid).find(({ pid }) => pattern.test(commandOf(pid)))?.pid,
    `a child like ${pattern}`,
  );
const captureOf = ({ server }) => childWith(server, /rawvideo.*mjpeg/s);

const SOAK_BEGAN = Date.now();

async function record(server, ms) {
  expect((await server.patch({ recording: true })).status).toBe(200);
  await delay(ms);
  await server.patch({ recording: false });
}

async function killServer(house, downMs) {
  house.children.note(house);
  expect(await house.server.stop("SIGKILL")).toMatchObject({ signal: "SIGKILL" });
  await delay(downMs);
  house.server = await house.server.startAgain();
}

/** These cost the server its process, and so its history of memory. */
export const SERVER_FAULTS = {
  async "server killed while it saves"(house, between) {
    const { server } = house;
    let stored = 0;
    const saving = (async () => {
      for (let value = 1; value <= 1200; value++) {
        const changed = await server.patch({
          quality: 10 + (value % 20),
          motion_sensitivity: 40 + (value % 20),
        });
        const answers = await Promise.all([
          savePrefs(server),
          sendJson(server, "PUT", "/api/presets/Count", { pan: value / 10 }),
        ]);
        if ([changed, ...answers].every(({ ok }) => ok)) stored = value;
      }
    })().catch(() => undefined);
    await until(() => stored > 0, "a first save");
    await delay(between(0, 500));
    await killServer(house, between(0, 3000));
    await saving;
    // The save that the kill interrupted may have been made, or not.
    const { pan } = await (await house.server.request("/api/presets/Count")).json();
    expect([stored, stored + 1]).toContain(Math.round(pan * 10));
    expect([stored, stored + 1].map((value) => 10 + (value % 20))).toContain(
      (await house.server.state()).quality,
    );
    await house.server.patch({ quality: 12, motion_sensitivity: 50 });
  },

  async "server killed while it records"(house, between) {
    await house.server.patch({ recording: true });
    await delay(between(2500, 6000));
    const killedAt = Date.now();
    await killServer(house, between(0, 3000));
    const clips = (await listClips(house.server)).filter(({ start }) => Date.parse(start) < killedAt);
    const end = Math.max(...clips.map(({ start, duration }) => Date.parse(start) + duration * 1000));
    expect(killedAt - end).toBeLessThanOrEqual(2000);
  },
};

let idlers = [];
afterAll(() => idlers.forEach((socket) => socket.destroy()));

/** A socket that reads nothing cannot tell, so the kernel is asked. */
function isStillServed({ localPort, remotePort }) {
  const filter = `sport = :${remotePort} and dport = :${localPort}`;
  return execFileSync("ss", ["-Htn", "state", "established", filter]).length > 0;
}

export const OTHER_FAULTS = {
  async "capture killed"(house) {
    process.kill(await captureOf(house), "SIGKILL");
  },

  async "capture frozen"(house) {
    const pid = await captureOf(house);
    process.kill(pid, "SIGSTOP");
    await until(() => !isAlive(pid), "the server to end its frozen capture");
  },

  async "Homebridge's encoder killed"({ homebridge }) {
    process.kill(await childWith(homebridge, /libx264/), "SIGKILL");
  },

  async "broker restarted"(house, between) {
    await house.broker.stop(between(0, 1) < 0.5 ? "SIGKILL" : "SIGTERM");
    await delay(between(0, 4000));
    house.broker = await house.broker.startAgain();
    house.mqtt = await joinBroker(house.broker, "swivelcam/porch");
  },

  /** The old connections stay silent, so each end has to notice by itself. */
  async "connections go silent"({ relay }, between) {
    relay.drop(); // Those of the last time, which nobody reads to their end.
    await delay(between(2000, 3000));
    relay.goSilent();
    await delay(between(1000, 8000));
    relay.comeBack();
  },

  /** They stay through other faults, and the server must have dropped them before the next of this kind. */
  async "viewers that never read"({ server }, between) {
    const isGone = (idler) => idler.destroyed || !idler.remotePort || !isStillServed(idler);
    await until(() => idlers.every(isGone), "the server to drop them", 150_000);
    for (const idler of idlers) idler.destroy();
    const stream = connect(server.port, "127.0.0.1").on("error", () => undefined);
    await once(stream, "connect");
    stream
      .pause()
      .write(
        `GET /stream HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: ${server.headers.authorization}\r\n\r\n`,
      );
    const socket = (await openSocket(server, "/ws")).on("error", () => undefined);
    socket.send("s");
    socket.pause();
    idlers = [stream, socket._socket];
    expect(idlers.map(isStillServed)).toEqual([true, true]);
    await delay(between(2000, 6000));
  },

  async "disk full"(house) {
    const { server, disk } = house;
    const filler = path.join(disk, "filler");
    const fill = () => {
      const { bavail, bsize } = statfsSync(disk);
      expect(() => writeFileSync(filler, Buffer.alloc(bavail * bsize + 1e6), { flag: "a" })).toThrow(
        /ENOSPC/,
      );
    };
    await server.patch({ recording: true });
    fill();
    await until(async () => !(await server.state()).recording, "the recording to stop");
    await until(
      async () => (fill(), /disk is full/.test(await (await savePrefs(server)).text())),
      "a refused save",
    );
    expect((await server.state()).problem).toMatch(/disk is full/);
    await until(async () => (fill(), (await server.patch({ keep_days: 0, motion_hold: 3 })).status === 503));
    const { frames } = house;
    await until(() => house.frames > frames + 5, "live view on a full disk");
    rmSync(filler);
    await server.patch({ motion_hold: KEPT.motion_hold });
    await until(async () => (await server.state()).problem === null, "the problem to clear");
  },

  async "disk full, with a limit set"(house) {
    const { server, disk } = house;
    const filler = path.join(disk, "filler");
    // Something has to be there to make room.
    const spare = async () => (await listClips(server)).slice(1).reduce((sum, { bytes }) => sum + bytes, 0);
    await until(async () => (await record(server, 1000), (await spare()) > 1e6), "clips", 120_000);
    await server.patch({ keep_mb: 4000 });
    const [before, from] = [await listClips(server), server.output.length];
    const { bavail, blocks, bsize } = statfsSync(disk);
    const reserve = Math.min(1e8, blocks * bsize * 0.05);
    writeFileSync(filler, Buffer.alloc(Math.round(bavail * bsize - reserve)));
    await record(server, 1500);
    await server.printed(/Removed the clip \S+: the disk is full/, from);
    rmSync(filler);
    await server.patch({ keep_mb: 0 });

    const after = await listClips(server);
    const removed = before.filter(({ id }) => !after.some((clip) => clip.id === id));
    expect(removed).toEqual(before.slice(-removed.length));
    expect(server.output.slice(from)).not.toContain("The recording has stopped");
    house.clips = house.clips.filter((clip) => !removed.some((gone) => isSameClip(clip, gone)));
  },

  async "clock jumps"({ server, clock }, between) {
    const began = Date.now();
    const year = async () => Number((await (await server.request("/info")).json()).local_time.slice(-4));
    await server.patch({ keep_days: 30 });
    for (const time of [DAY_MS * between(2, 9), began + DAY_MS * between(3000, 4000), began - 400 * DAY_MS]) {
      clock.set(time);
      await until(async () => (await year()) === new Date(time).getFullYear(), "the clock to jump");
      await record(server, between(1000, 3000)); // Each clip ends with a removal of what is too old.
    }
    clock.set(Date.now());
    const isTrue = ({ start }) => Date.parse(start) > SOAK_BEGAN && Date.parse(start) < Date.now();
    await until(async () => (await listClips(server)).every(isTrue), "every clip to have its true date");
    const recorded = (await listClips(server)).filter(({ start }) => Date.parse(start) > began - 20_000);
    expect(recorded.length).toBeGreaterThanOrEqual(3);
    await server.patch({ keep_days: 0 });
  },

  async "second server"({ server }) {
    await server.patch({ recording: true });
    const serve = ["serve", "--source", "sim", "--host", "127.0.0.1", "--port", "0"];
    const { code, stderr } = await swivelcam([...serve, "--data-dir", server.dataDir]);
    expect([code, stderr]).toEqual([8, expect.stringContaining(`process ${server.pid}`)]);
    await server.patch({ recording: false });
  },

  async "programs cannot start"(house, between) {
    const { server, homebridge, spawning } = house;
    const children = [await captureOf(house), await childWith(homebridge, /libx264/)];
    for (const code of ["ENOMEM", "EMFILE"]) {
      spawning.fail(code);
      for (const pid of children.splice(0)) process.kill(pid, "SIGKILL");
      await until(async () => (await server.state()).problem?.includes(code), `${code} to be the problem`);
      await delay(between(0, 2000));
    }
    spawning.mend();
  },
};

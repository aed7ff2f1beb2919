import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { CameraClient } from "../../core/client/camera-client";
import { failingSpawn } from "../support/fakes/spawn";
import { cameraEntry, startHomebridge } from "../support/homebridge";
import { descendantsOf } from "../support/process";
import { startServer } from "../support/server";
import { decodeVideo } from "../support/srtp-viewer";
import { stateWhere, take, until } from "../support/wait";

const CAUSES = [
  ["ENOMEM", /out of memory/],
  ["EMFILE", /this program has too many open files/],
  ["ENFILE", /this machine has too many open files/],
  ["EAGAIN", /limit on processes/],
];

/** Lets a process open no further file, and gives the function that undoes it. */
function exhaustFiles(pid) {
  const prlimit = (...args) => execFileSync("prlimit", ["--pid", String(pid), ...args], { encoding: "utf8" });
  const before = prlimit("--nofile", "--output", "SOFT", "--noheadings").trim();
  // Not lower: poll() refuses more descriptors than the limit. Those below it are Node's own, and stay open.
  prlimit("--nofile=16:");
  return () => prlimit(`--nofile=${before}:`);
}

function killFfmpegsOf({ pid }) {
  const ffmpegs = descendantsOf(pid).filter(({ name }) => name.startsWith("ffmpeg"));
  expect(ffmpegs).not.toEqual([]);
  for (const ffmpeg of ffmpegs) process.kill(ffmpeg.pid, "SIGKILL");
}

describe("the server", () => {
  const spawns = failingSpawn();
  let server, camera;
  beforeAll(async () => {
    server = await startServer({ sources: ["sim:still"], env: spawns.env });
    camera = await CameraClient.connect(server.url, server.login);
    await camera.set({ framesize: "QQVGA", motion_detection: true });
    camera.watch(() => undefined);
  });
  afterAll(() => camera.close());

  async function survives(cause, begin) {
    await take(camera.frames(), 2);
    const end = begin();
    killFfmpegsOf(server);
    await stateWhere(camera, ({ online, problem }) => !online && cause.test(problem));
    end();
    await stateWhere(camera, ({ online, problem }) => online && problem === null);
    expect(await camera.snapshot()).toMatchObject({ width: 160 });
    expect(server.output).not.toMatch(/Install it/);
  }

  test.each(CAUSES)("names %s, and recovers", (code, cause) =>
    survives(cause, () => (spawns.fail(code), spawns.mend)),
  );

  test("recovers from a real EMFILE", () => survives(/too many open files/, () => exhaustFiles(server.pid)));
});

describe("Homebridge", () => {
  const spawns = failingSpawn();
  let homebridge, viewer;
  beforeAll(async () => {
    const server = await startServer({ sources: ["sim:still"] });
    await server.patch({ framesize: "QQVGA" });
    homebridge = await startHomebridge({
      cameras: [cameraEntry(server, { warm: "never" })],
      env: spawns.env,
    });
    await homebridge.printed(/Porch: Online/);
    await homebridge.printed(/Video is encoded with/);
    viewer = await (await (await homebridge.controller()).accessory()).stream();
  });
  afterAll(() => viewer.close());

  async function survives(cause, begin) {
    await viewer.more(3);
    const openFiles = () => readdirSync(`/proc/${homebridge.pid}/fd`).length;
    const [from, before] = [homebridge.output.length, openFiles()];
    const end = begin();
    killFfmpegsOf(homebridge);
    await homebridge.printed(cause, from);
    end();
    const units = await viewer.more(5);
    expect(decodeVideo(units)).toHaveLength(units.length);
    expect(homebridge.output).not.toMatch(/Install it/);
    await until(() => openFiles() <= before, "the failed attempts' pipes to close");
  }

  test.each(CAUSES)("names %s, and the live video resumes", (code, cause) =>
    survives(cause, () => (spawns.fail(code), spawns.mend)),
  );

  test("recovers from a real EMFILE", () =>
    survives(/too many open files/, () => exhaustFiles(homebridge.pid)));
});

import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { clipsOf } from "../../support/clips";
import { temporaryFolder } from "../../support/process";
import { startServer, swivelcam } from "../../support/server";
import { probeVideo } from "../../support/video";
import { until } from "../../support/wait";

const serveAgain = ({ dataDir }, port) =>
  swivelcam(["serve", "--source", "sim", "--host", "127.0.0.1", "--port", `${port}`, "--data-dir", dataDir]);

test.concurrent(
  "a second server is refused before it touches anything, and other commands still work",
  async () => {
    const server = await startServer();
    await server.patch({ recording: true });
    for (const port of [0, server.port]) {
      const { code, stderr } = await serveAgain(server, port);
      expect([code, stderr]).toEqual([8, expect.stringContaining(`(process ${server.pid}) is using`)]);
    }
    expect(readdirSync(server.dataDir)).not.toContain("access.json");
    await server.patch({ recording: false });
    const [clip] = await clipsOf(server);
    const file = path.join(temporaryFolder(), "clip.mp4");
    writeFileSync(
      file,
      Buffer.from(await (await server.request(`/api/recordings/${clip.id}`)).arrayBuffer()),
    );
    expect(probeVideo(file).times.at(-1)).toBeGreaterThan(2);

    const beside = (...args) => swivelcam([...args, "--data-dir", server.dataDir]);
    expect((await beside("lamp-off")).code).toBe(0);
    const { findings } = JSON.parse(
      (await beside("doctor", "--source", "sim", "--host", "127.0.0.1", "--port", "0", "--json")).stdout,
    );
    expect(findings.filter(({ status }) => status === "fail")).toEqual([]);
    expect((await beside("reset-password", "--password", "another one")).code).toBe(0);
    await until(async () => (await server.request("/api/camera/status")).status === 401);
  },
);

test.concurrent("the lock lasts through a restart of the service, but not through a crash", async () => {
  const server = await startServer();
  const from = server.output.length;
  await server.request("/control?var=reboot");
  await server.printed(/Listening on/, from);
  expect((await serveAgain(server, 0)).code).toBe(8);

  await server.capture(); // Its children must not keep the lock.
  await server.stop("SIGKILL");
  // After a reboot, the old process id may be another program's.
  const pidFile = path.join(server.dataDir, "server.pid");
  writeFileSync(pidFile, `${process.pid}\n`);
  const next = await server.startAgain();
  expect(readFileSync(pidFile, "utf8")).toBe(`${next.pid}\n`);
});

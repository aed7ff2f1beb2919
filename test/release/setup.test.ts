import { mkdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { ROOT, runProgram, temporaryFolder } from "../support/process";
import { copyProject } from "../support/project-copy";

/** Runs the bootstrap on a PATH that holds nothing but `fakes`: shell scripts that log their call. */
async function bootstrap(project, fakes) {
  const bin = temporaryFolder();
  const log = path.join(bin, "log");
  writeFileSync(log, "");
  symlinkSync("/usr/bin/env", path.join(bin, "env"));
  for (const [name, body] of Object.entries(fakes)) {
    writeFileSync(path.join(bin, name), `#!/bin/sh\necho "${name} $*" >> "${log}"\n${body}\n`, {
      mode: 0o755,
    });
  }
  const script = path.join(project, "scripts/bootstrap.mjs");
  const result = await runProgram(process.execPath, [script, "start"], { env: { PATH: bin } });
  return { ...result, calls: readFileSync(log, "utf8") };
}

function changeLockfile(project) {
  const file = path.join(project, "package-lock.json");
  const lock = JSON.parse(readFileSync(file, "utf8"));
  lock.packages["node_modules/ws"].version = "99.0.0";
  writeFileSync(file, JSON.stringify(lock));
}

describe("npm packages", () => {
  const npm = "exit 1";

  test("are installed without their scripts when absent or outdated, and only then", async () => {
    const project = copyProject({ linkPackages: false });
    const install = /^npm ci --ignore-scripts/;
    expect(await bootstrap(project, { npm })).toMatchObject({
      code: 1,
      calls: expect.stringMatching(install),
    });

    const packages = path.join(project, "node_modules");
    mkdirSync(packages);
    for (const name of ["tsx", "zod"]) {
      symlinkSync(realpathSync(path.join(ROOT, "node_modules", name)), path.join(packages, name));
    }
    writeFileSync(
      path.join(packages, ".package-lock.json"),
      readFileSync(path.join(project, "package-lock.json")),
    );
    expect((await bootstrap(project, { npm, ffmpeg: "" })).calls).toBe("npm run --silent build\n");

    changeLockfile(project);
    expect((await bootstrap(project, { npm })).calls).toMatch(install);
  });

  test("are never installed over a link", async () => {
    const project = copyProject();
    changeLockfile(project);
    expect((await bootstrap(project, { npm, ffmpeg: "" })).calls).toBe("npm run --silent build\n");
  });
});

describe("a missing ffmpeg", () => {
  test("is installed with apt", async () => {
    const { calls } = await bootstrap(copyProject(), {
      npm: "exit 1",
      sudo: 'shift; [ "$1" = true ] || exec "$@"',
      "apt-get": 'case "$*" in *install*) : > "$PATH/ffmpeg";; esac',
    });
    expect(calls).toMatch(/^apt-get .*update.*^apt-get .*install .*-y .*ffmpeg\nnpm run --silent build$/ms);
  });

  test("is named in one line to run where there is no apt", async () => {
    const { code, stderr } = await bootstrap(copyProject(), {});
    expect(code).toBe(1);
    expect(stderr).toContain("\n  sudo apt install ffmpeg\n");
  });
});

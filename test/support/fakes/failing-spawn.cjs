// A preload (`node --require`) that makes child_process.spawn fail while the file named by FAILING_SPAWN exists.
// The file holds the error's name, such as ENOMEM (the default), EMFILE, ENFILE or EAGAIN.
// Only the system call is replaced, so Node itself decides what follows: it throws for ENOMEM, leaves no pipes for
// EMFILE and ENFILE, and emits "error" for EAGAIN.
const { ChildProcess } = process.getBuiltinModule("node:child_process");
const { readFileSync } = process.getBuiltinModule("node:fs");
const { errno } = process.getBuiltinModule("node:os").constants;

const { spawn } = ChildProcess.prototype;

function wantedError() {
  try {
    return readFileSync(process.env.FAILING_SPAWN, "utf8").trim() || "ENOMEM";
  } catch {
    return undefined;
  }
}

ChildProcess.prototype.spawn = function (options) {
  const name = wantedError();
  if (name) {
    const handle = this._handle;
    const spawnForReal = handle.spawn;
    handle.spawn = (...args) => {
      // Node can close a handle only after an attempt, so one is made that cannot succeed.
      const missing = "/nonexistent/program";
      const [first, ...rest] = args;
      spawnForReal.call(handle, typeof first === "string" ? missing : { ...first, file: missing }, ...rest);
      // A real EMFILE opens no pipes, so those of the attempt must not stay open.
      if (name === "EMFILE" || name === "ENFILE") for (const pipe of options.stdio) pipe.handle?.close();
      return -errno[name];
    };
  }
  return spawn.call(this, options);
};

// Sends this process SIGTERM once its parent has gone, since a parent that is killed cannot.
const parent = process.ppid;
const watch = setInterval(() => {
  if (process.ppid === parent) return;
  clearInterval(watch);
  process.kill(process.pid, "SIGTERM");
}, 500).unref();

// Our output went to the parent, and failing to write it must not cut the shutdown short.
for (const output of [process.stdout, process.stderr]) output.on("error", () => undefined);

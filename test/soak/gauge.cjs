// Preloaded into a program, it prints on SIGURG what memory is still in use after a full collection.
const v8 = process.getBuiltinModule("node:v8");
v8.setFlagsFromString("--expose-gc");
const collect = process.getBuiltinModule("node:vm").runInNewContext("gc");

process.on("SIGURG", () => {
  collect();
  collect(); // Buffers are freed one collection after their owners.
  console.log(`GAUGE ${JSON.stringify(process.memoryUsage())}`);
});

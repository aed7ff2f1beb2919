/** Resolves with the first truthy result of `probe`. For effects that no event announces. */
export async function until(probe, what = String(probe), deadlineMs = 45_000) {
  const deadline = performance.now() + deadlineMs;
  for (;;) {
    const asked = probe();
    const result = await asked;
    if (result) return result;
    if (performance.now() > deadline) throw new Error(`Gave up waiting for ${what}`);
    // Asking another process costs both of them, so a long wait asks less often.
    const isLong = performance.now() > deadline - deadlineMs + 500;
    await new Promise((resolve) => setTimeout(resolve, isLong && asked?.then ? 100 : 25));
  }
}

/** Resolves with a camera's state as soon as it satisfies `test`. */
export function stateWhere(camera, test) {
  if (test(camera.state)) return Promise.resolve(camera.state);
  return new Promise((resolve) => {
    const off = camera.on("state", (state) => {
      if (!test(state)) return;
      off();
      resolve(state);
    });
  });
}

/** The first `count` items of an async iterable. */
export async function take(iterable, count) {
  const items = [];
  for await (const item of iterable) if (items.push(item) === count) break;
  return items;
}

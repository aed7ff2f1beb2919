import { setImmediate as nextTurn } from "node:timers/promises";
import { TaskQueue } from "../../core/util/task-queue";

/** Starts a task that runs until the returned function is called. */
async function block(queue: TaskQueue, key?: string) {
  let release!: () => void;
  void queue.run(() => new Promise<void>((resolve) => (release = resolve)), key);
  await nextTurn();
  return release;
}

test("tasks run one at a time, in order, and each caller gets its own result", async () => {
  const queue = new TaskQueue();
  const steps: string[] = [];
  const results = ["a", "b"].map((name) =>
    queue.run(async () => {
      steps.push(`${name} begins`);
      await nextTurn();
      steps.push(`${name} ends`);
      return name;
    }),
  );
  expect(await Promise.all(results)).toEqual(["a", "b"]);
  expect(steps).toEqual(["a begins", "a ends", "b begins", "b ends"]);
});

test("a task that throws or rejects fails only its own caller", async () => {
  const queue = new TaskQueue();
  const thrown = queue.run(() => {
    throw new Error("thrown");
  });
  const rejected = queue.run(() => Promise.reject(new Error("rejected")));
  const last = queue.run(() => "done");
  await expect(thrown).rejects.toThrow("thrown");
  await expect(rejected).rejects.toThrow("rejected");
  expect(await last).toBe("done");
  expect(queue.size).toBe(0);
});

test("a task takes the place of a waiting one with its key, but not of a running one", async () => {
  const queue = new TaskQueue();
  const ran: string[] = [];
  const run = (name: string, key: string) => queue.run(() => (ran.push(name), name), key);
  const release = await block(queue, "lamp");
  const results = Promise.all([run("lamp 1", "lamp"), run("pan", "pan"), run("lamp 2", "lamp")]);
  release();
  expect(await results).toEqual(["lamp 2", "pan", "lamp 2"]);
  expect(ran).toEqual(["lamp 2", "pan"]);
});

test("a full queue refuses a new task, takes a replacement, and has room again afterwards", async () => {
  const queue = new TaskQueue({ maxWaiting: 2, whenFull: "Slow down." });
  const release = await block(queue);
  const waiting = Promise.all([queue.run(() => 1), queue.run(() => 2, "key")]);
  const refused = jest.fn();
  await expect(queue.run(refused)).rejects.toMatchObject({ code: "busy", message: "Slow down." });
  void queue.run(() => 3, "key");
  expect(queue.size).toBe(3);
  release();
  expect(await waiting).toEqual([1, 3]);
  expect(await queue.run(() => 4)).toBe(4);
  expect(refused).not.toHaveBeenCalled();
});

test("a queue has a bound even if none is given", async () => {
  const queue = new TaskQueue();
  for (let count = 0; count < 10_000; count++) void queue.run(() => count);
  await expect(queue.run(() => 0)).rejects.toMatchObject({ code: "busy" });
  await queue.drain();
});

test("drain waits for all tasks, and does not reject when the last one fails", async () => {
  const queue = new TaskQueue();
  const release = await block(queue);
  queue.run(() => Promise.reject(new Error("failed"))).catch(() => undefined);
  const drained = queue.drain().then(() => "drained");
  expect(await Promise.race([drained, nextTurn("waiting")])).toBe("waiting");
  expect(queue.size).toBeGreaterThan(0);
  release();
  expect(await drained).toBe("drained");
  expect(queue.size).toBe(0);
});

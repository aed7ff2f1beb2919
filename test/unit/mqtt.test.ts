import fc from "fast-check";
import { CommandQueue } from "../../core/mqtt/command-queue";
import { parseBroker } from "../../core/mqtt/settings";
import { topicId } from "../../core/mqtt/topics";

test("any id makes one safe topic level", () => {
  fc.assert(
    fc.property(fc.string({ unit: "binary", maxLength: 200 }), (id) => /^[\w-]{1,64}$/.test(topicId(id))),
    { seed: 6 },
  );
  expect(["porch", "Front door / #2", "Küche", "玄関"].map(topicId)).toEqual([
    "porch",
    "Front_door_2",
    "Kuche",
    "camera_4599e5",
  ]);
  expect(topicId("庭")).not.toBe(topicId("玄関"));
});

test("a broker's login is kept apart from its address, and out of errors", () => {
  expect(parseBroker({ url: " me:p%40ss@broker.local:1884/ " })).toMatchObject({
    url: "mqtt://broker.local:1884",
    username: "me",
    password: "p@ss",
  });
  for (const url of ["http://me:hunter@broker", "mqtt://me:12/hunter@broker", "mqtt://me:hunter#2@broker"])
    expect(() => parseBroker({ url })).toThrow(/^(?!.*hunter).*mqtt:\/\/broker.local/);
});

test("waiting values give way to newer ones, but not across a command or a step", async () => {
  const commands = new CommandQueue();
  const ran = [];
  const add = (request, isValid = true) =>
    commands.add({ request, isValid, run: async () => void ran.push(request.change ?? request.kind) });
  const change = (values, isValid) => add({ kind: "change", change: values }, isValid);
  add({ kind: "snapshot" });
  for (const values of [{ pan: 1 }, { lamp: 1 }, { pan: 2 }]) change(values);
  add({ kind: "snapshot" });
  for (const values of [{ pan: 3 }, { pan_by: 1 }, { pan_by: 1 }, { lamp: 2 }, { lamp: 3 }]) change(values);
  change({ lamp: 4 }, false);
  await new Promise(setImmediate);
  expect(ran).toEqual([
    ...["snapshot", { lamp: 1 }, { pan: 2 }, "snapshot"],
    ...[{ pan: 3 }, { pan_by: 1 }, { pan_by: 1 }, { lamp: 3 }, { lamp: 4 }],
  ]);
});

import fc from "fast-check";
import { parseCommand } from "../../core/protocol/commands";
import { encodeWrite, parseSocketCommand } from "../../core/protocol/socket-commands";

test.each([
  [[0x77, 12, 1, 1, 90], { pin: 12, mode: "servo", value: 90 }],
  [[0x77, 12, 1, 2, 0xdc, 0x05], { pin: 12, mode: "servo", value: 1500 }],
  [[0x77, 4, 2, 1, 255, 9], { pin: 4, mode: "duty", value: 255 }],
  [[0x77, 4, 0, 2, 0, 1], { pin: 4, mode: "duty", value: 256 }],
])("reads %j", (bytes, fields) => {
  expect(parseSocketCommand(Buffer.from(bytes))).toEqual({ command: "pwm", ...fields });
});

test.each([[[]], [[0x75]], [[0x77, 12, 1, 1]], [[0x77, 12, 1, 2, 5]]])("ignores %j", (bytes) => {
  expect(parseSocketCommand(Buffer.from(bytes))).toBeUndefined();
});

test("any message is ignored or is a valid command that survives encoding", () => {
  const property = fc.property(fc.boolean(), fc.uint8Array({ maxLength: 8 }), (isWrite, bytes) => {
    const command = parseSocketCommand(Buffer.from(isWrite ? [0x77, ...bytes] : bytes));
    if (command?.command === "pwm")
      expect(parseSocketCommand(encodeWrite(parseCommand(command)))).toEqual(command);
    else expect([undefined, "stream", "picture", "terminate", "control"]).toContain(command?.command);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

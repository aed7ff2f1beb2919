import { randomBytes } from "node:crypto";
import { SrtpSender } from "../../core/rtp/srtp-sender";
import { openViewer } from "../support/srtp-viewer";
import { until } from "../support/wait";

async function connect(events, silenceMs, from) {
  const viewer = await openViewer();
  const keys = [randomBytes(16), randomBytes(14)];
  const destination = { address: "127.0.0.1", port: viewer.port, key: keys[0], salt: keys[1] };
  const sender = new SrtpSender(destination, events, silenceMs);
  viewer.connect({ port: await sender.listen(from), ssrc: sender.ssrc, theirs: keys, ours: keys });
  sender.start(99, 128);
  return { viewer, sender };
}

test("a viewer is given up once it falls silent", async () => {
  const timedOut = jest.fn();
  const { viewer, sender } = await connect({ timedOut }, 100);
  viewer.close();
  await until(() => timedOut.mock.calls.length > 0);
  sender.close();
  expect(timedOut).toHaveBeenCalledTimes(1);
});

test("a long stream still decrypts after its sequence numbers wrap", async () => {
  const { viewer, sender } = await connect({ timedOut() {}, keyframeWanted() {} });
  const nals = Array.from({ length: 128 }, () => Buffer.of(1, 2));
  for (let time = 0; time <= 512; time++) {
    sender.send({ nals, keyframe: false, time });
    while (viewer.units.length <= time && viewer.faults.length === 0) await new Promise(setImmediate);
  }
  sender.close();
  expect(viewer.faults).toEqual([]);
  expect(viewer.units.at(-1).nals).toEqual(nals);
});

test("packets leave from the given address", async () => {
  const { viewer, sender } = await connect({ timedOut() {}, keyframeWanted() {} }, undefined, "127.0.0.2");
  sender.send({ nals: [Buffer.of(1, 2)], keyframe: false, time: 0 });
  await until(() => viewer.units.length > 0);
  sender.close();
  expect(viewer.senderAddress).toBe("127.0.0.2");
});

import { capturing, firstFrame, openBuiltSource } from "../../support/capture";
import { meanColour } from "../../support/pixels";
import { freePort } from "../../support/process";
import { startRtspServer } from "../../support/rtsp-server";

const LOGIN = "admin:s3cret@%2Fx";
let camera;

beforeAll(async () => (camera = await startRtspServer("color=blue:320x180", "admin:s3cret@/x")));
afterAll(() => camera.close());

async function expectFailure(work, message) {
  const error = await work.then(
    () => new Error("It worked"),
    (thrown) => thrown,
  );
  expect(error.message).toMatch(message);
  expect(error.stack).not.toContain("s3cret");
}

test("it logs in and shows the camera, and tells when that hangs up", async () => {
  const source = await openBuiltSource(`rtsp://${LOGIN}@${camera.host}/live?password=s3cret&channel=1`);
  expect(source.id).toBe(`rtsp://${camera.host}/live?password=***&channel=***`);
  const frame = await firstFrame(source);
  expect(frame).toMatchObject({ width: 160, height: 90 });
  expect(meanColour(frame.data).blue).toBeGreaterThan(230);

  const watch = async (next) => {
    await next(0);
    camera.hangUp();
    await next(Infinity);
  };
  await expectFailure(capturing(source, {}, watch), /ended the stream/);
});

test.each([
  [async () => `admin:s3cret-not@${camera.host}/live`, /refuses the login/],
  [async () => `${LOGIN}@${camera.host}/other`, /no such stream/],
  [async () => `${LOGIN}@127.0.0.1:${await freePort()}/live`, /refuses the connection/],
])("failure %# has its own message, without the password", async (address, message) => {
  await expectFailure(firstFrame(await openBuiltSource(`rtsp://${await address()}`)), message);
});

test.each([
  "rtsp://admin:12/s3cret@127.0.0.1/live",
  "rtsp://admin:s3cret#@127.0.0.1",
  "rtps://admin:s3cret@127.0.0.1",
  "admin:s3cret@127.0.0.1/live",
  "admin:s3cret//x@127.0.0.1/live",
  "rtps://127.0.0.1/live?key=a@s3cret",
  "rtps://admin:s3cret/live",
  "127.0.0.1/live?s3cret",
  "127.0.0.1/user=a_pw=s3cret_stream=0.sdp",
  "rtsp:/127.0.0.1/live?key=s3cret",
])("%s is refused without its password", (spec) => expectFailure(openBuiltSource(spec), /rtsp:\/\//));

import { findSourceId, refuseDuplicates, uniqueIds } from "../../camera-server/sources/ids";
import { quote } from "../../core/protocol/values";
import { hideSecrets } from "../../core/util/secrets";

test.each([
  ["rtsp://host:554/live/0", "rtsp://host:554/live/0"],
  ["rtsp://me:SECRET@host/s", "rtsp://host/s"],
  ["rtsp://host/s?user=a&loginpas=SECRET", "rtsp://host/s?user=***&loginpas=***"],
  ["rtsps://host/s?SECRET", "rtsps://host/s?***"],
  ["ws://host/s?SECRET==", "ws://host/s?***"],
  ["rtsp://host/s?a=1&SECRET&b=2", "rtsp://host/s?a=***&b=***"],
  ["rtsp://host/s?pw=a#SECRET", "rtsp://host/s?pw=***"],
  ["rtsp://host/s;key=SECRET;b=1", "rtsp://host/s;key=***;b=***"],
  ["http://host/user=a&password=SECRET/", "http://host/user=***&password=***"],
  ["rtsp://host/user=a_password=x_SECRET_channel=1.sdp?real", "rtsp://host/user=***"],
  ["rtsp://host/s?pw=a@SECRET", "rtsp://***"],
  ["rtsp://me:SECRET?x@host/s", "rtsp://***"],
  ["host/s?k=SECRET", "host/s?k=***"],
])("%s is shown as %s", (address, shown) => {
  expect([hideSecrets(address), hideSecrets(shown), quote(address)]).toEqual([shown, shown, `"${shown}"`]);
});

test("sources that look alike are numbered, and found by id or alias", () => {
  const sources = [{ id: "a" }, { id: "b", aliases: ["a"] }, { id: "a", aliases: ["old"] }, { id: "a" }];
  expect(uniqueIds(sources)).toEqual(["a", "b", "a (2)", "a (3)"]);
  const found = ["a", "a (3)", "old", "c"].map((text) => findSourceId(sources, text));
  expect(found).toEqual(["a", "a (3)", "a (2)", undefined]);
});

test("only the very same source is refused as given twice", () => {
  expect(() => refuseDuplicates(["rtsp://a:1@host/s", "rtsp://a:2@host/s", "sim"])).not.toThrow();
  expect(() => refuseDuplicates(["sim", "SIM"])).toThrow("sim is given twice");
  expect(() => refuseDuplicates(["http://host?k=1", "HTTP://host/?k=1"])).toThrow(
    "http://host/?k=*** is given",
  );
});

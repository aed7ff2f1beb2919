import { validateHeaderValue } from "node:http";
import fc from "fast-check";
import { z } from "zod";
import { confirmationPage, isForeign, mayBeRebound } from "../../../camera-server/http/origin-checks";
import * as parameter from "../../../camera-server/http/schema/parameters";
import { compileValidator } from "../../../camera-server/http/schema/validation";
import { clipNamed, filesOf } from "../../../camera-server/recording/layout";
import { openRtsp } from "../../../camera-server/sources/rtsp";
import { parseAddress } from "../../../core/client/address";
import { Authorization } from "../../../core/client/authorization";
import { parseRequest } from "../../../core/mqtt/requests";
import { parseBroker } from "../../../core/mqtt/settings";
import { parseChange } from "../../../core/protocol/change";
import { parseCommand } from "../../../core/protocol/commands";
import { MAX_ZONES, formatZones, parseZones } from "../../../core/protocol/zones";
import { splitLogin } from "../../../nodes/camera/split-login";
import { requestReader } from "../../../nodes/servo/request";
import { attempt, damagedJson, damagedText, runs } from "../../support/fuzz";

const check = (...parts) => fc.assert(fc.property(...parts), runs(250));

describe("addresses", () => {
  const WORDS = ["://", "%40", "%zz", "::1", ":65536", "..", "//"];
  const keepsSecret = (shown) => expect(shown).not.toContain("hunter");
  const refused = (error) => keepsSecret(error.message);
  /** The damage is in the password and after it, so that the password is known to be one. */
  const withLogin = (scheme, rests) =>
    fc
      .tuple(damagedText(["pw", "12", "p@ss/"], WORDS), damagedText(rests, WORDS))
      .map(([start, rest]) => `${scheme}me:${start}hunter@${rest}`);

  test("a camera's gives a base without the login, or a typed error", () => {
    const rests = ["porch.local:8080/cam/view?x=1#pan=12&tilt=13", "[::1]:81/stream"];
    check(fc.oneof(withLogin("http://", rests), damagedText([...rests, "wss://a/ws"], WORDS)), (text) => {
      const address = attempt(() => parseAddress(text), refused);
      if (!address) return;
      expect(address.base.href).toMatch(/^https?:\/\/[^/@]+\/([^?#]*\/)?$/);
      keepsSecret(address.given.href);
      for (const pin of Object.values(address.servos)) expect(String(pin)).toMatch(/^\d\d?$/);
    });
  });

  test("one pasted into the Node-RED editor loses its login, whatever the password holds", () => {
    check(damagedText(["pw"], WORDS), (password) => {
      const { url, login } = splitLogin(`http://me:hunter${password}@porch.local/cam`);
      expect([url, login?.username]).toEqual(["http://porch.local/cam", "me"]);
    });
  });

  test("a broker's reads back as itself without the login, or gives a typed error", () => {
    const rests = ["broker.local:1883", "[::1]/mqtt"];
    const url = fc.oneof(withLogin("mqtts://", rests), withLogin("ws://", rests), damagedText(rests, WORDS));
    check(url, damagedText(["home/cameras"], ["+", "$"]), (given, prefix) => {
      const broker = attempt(() => parseBroker({ url: given, prefix }), refused);
      if (!broker) return;
      keepsSecret(broker.url);
      expect(broker.prefix).toMatch(/^[^+#\0]+$/);
      expect(parseBroker(broker)).toEqual(broker);
    });
  });

  test("an RTSP camera's is shown without the login, or gives a typed error", () => {
    check(withLogin("rtsp://", ["cam.local:554/live?channel=1"]), (text) => {
      const source = attempt(() => openRtsp(text, { ffmpeg: "ffmpeg" }), refused);
      if (source) keepsSecret(source.id + source.model);
    });
  });
});

test("any challenge gets an answer that can be sent, and a Digest never holds the password", () => {
  const challenges = [
    'Digest realm="asyncesp", qop="auth", nonce="a\\"b", opaque="c"',
    'Basic realm="x", Digest realm="cam", nonce=abc, algorithm=SHA-256, Bearer x',
  ];
  // Only these characters get through an HTTP parser.
  const header = damagedText(challenges, ["Digest ", "__proto__=", "algorithm="]).map((text) =>
    text.replace(/[^\t\x20-\x7e\x80-\xff]/g, "\xff"),
  );
  check(header, fc.constantFrom("admin", 'a"b', "jörg", "玄関"), (challenge, username) => {
    const authorization = new Authorization({ username, password: "hunter" });
    authorization.learn(challenge);
    const answer = authorization.headersFor("/status").authorization;
    validateHeaderValue("authorization", answer);
    if (challenge.startsWith("Digest "))
      expect(answer).toMatch(/^Digest (?!.*hunter).*response="[\da-f]{32,64}"/);
  });
});

test("zones lie inside the picture and read back as themselves, or are refused", () => {
  const zones = damagedText(
    ["0,0,50,20; 80,60,20,40", "49.5,0,50.5%,100", "0,0,1,1;".repeat(16)],
    ["1,1,1,1;"],
  );
  check(zones, (text) => {
    const read = parseZones(text);
    if (!read) return;
    expect(read.length).toBeLessThanOrEqual(MAX_ZONES);
    for (const { x, y, width, height } of read)
      expect(Math.min(x, y, width - 1, height - 1, 100 - x - width, 100 - y - height)).toBeGreaterThanOrEqual(
        0,
      );
    expect(parseZones(formatZones(read))).toEqual(read);
  });
});

test("an MQTT message gives a valid request, or a short typed error", () => {
  const on = (topic, ...samples) => fc.tuple(fc.constant(topic), damagedText(samples));
  const pwm = { command: "pwm", pin: 12, mode: "servo", value: 90 };
  const message = fc.oneof(
    on("set", '{"lamp":"50%","framesize":"640x480"}'),
    on("command", '{"command":"save_preset","name":"Gate","pan":12}'),
    fc.tuple(
      fc.constant("command"),
      damagedJson(pwm).map((value) => JSON.stringify(value)),
    ),
    fc.tuple(damagedText(["set/pan", "set/name", "set/__proto__"]), damagedText(["12.5°", "ON"])),
    on("trigger", "motion"),
    on("snapshot/get", "flash=on"),
  );
  check(message, ([topic, text]) => {
    const isShort = (error) => expect(error.message.length).toBeLessThan(1500);
    const { change, command, options } = attempt(() => parseRequest(topic, Buffer.from(text)), isShort) ?? {};
    if (change) expect(parseChange(change)).toEqual(change);
    if (command) expect(parseCommand(command)).toEqual(command);
    expect([true, false, undefined]).toContain(options?.flash);
  });
});

function validate(schema, httpPart, input) {
  const { value, error } = compileValidator({ schema, httpPart })(input);
  if (error) throw error;
  return value;
}

test("route parameters come out in range, or an error names the one at fault", () => {
  const declared = z.object({
    limit: parameter.integer(1, 99).optional(),
    on: parameter.onOrOff.optional(),
    kind: parameter.repeated(parameter.oneOf(["cat", "dog"])).default([]),
    from: parameter.date("start").optional(),
  });
  const samples = {
    limit: ["42"],
    on: ["on"],
    kind: ["Cat"],
    from: ["2024-02-29", "2026-12-24T18:30:00.5+02:00"],
  };
  const given = fc.oneof(
    ...Object.entries(samples).map(([name, texts]) =>
      fc.tuple(
        fc.constant(name),
        fc.oneof(damagedText(texts), fc.array(damagedText(texts), { maxLength: 2 })),
      ),
    ),
  );
  const valid = z.object({
    limit: z.int().min(1).max(99).optional(),
    on: z.boolean().optional(),
    kind: z.array(z.enum(["cat", "dog"])),
    from: z.date().optional(),
  });
  check(given, ([name, value]) => {
    const namesIt = (error) => expect(error.parameter).toBe(name);
    const values = attempt(() => validate(declared, "querystring", { [name]: value }), namesIt);
    if (values) valid.parse(values);
  });
});

test("a request body comes out as it was sent, or gives a typed error", () => {
  const example = { user: "jo", public_view: true };
  const body = z
    .strictObject({ user: z.string().min(1).max(8), public_view: z.boolean().optional() })
    .meta({ examples: [example] });
  check(damagedJson(example), (input) => {
    expect(attempt(() => validate(body, "body", input)) ?? input).toEqual(input);
  });
});

test("a file counts as a clip only if the clip would have that very name", () => {
  const names = [
    "20260228T235959123Z-motion.1500ms.v1.mp4",
    "20260228T000000000Z-manual.v1.part",
    "20260228T240000000Z-manual.v1.part",
  ];
  check(damagedText(names), (name) => {
    const { clip, finished } = clipNamed("2026-02-28", name) ?? {};
    if (clip) expect(filesOf("/clips", clip)[finished ? "video" : "part"]).toBe(`/clips/2026-02-28/${name}`);
  });
});

test("any Origin, Host and query are judged without an error, and bring no markup into a page", () => {
  const tagsIn = (html) => html.match(/[<>"]/g).length;
  check(
    damagedText(["http://other.example:81"]),
    damagedText(["cam.example", "[::1]:80"], ["<b>"]),
    (origin, host) => {
      expect(isForeign({ origin, host: "porch.local" }, [])).toBe(true);
      expect([isForeign({ origin, host }, []), mayBeRebound({ host }, [])]).not.toContain(undefined);
      expect(tagsIn(confirmationPage(`/control?${host}`))).toBe(tagsIn(confirmationPage("/control")));
    },
  );
});

test("any message to a servo node gives a valid change or command, or a typed error", () => {
  const mode = fc.constantFrom("angle", "step", "pulse", "preset", "save_preset", "pwm");
  const samples = [90, { pan: 120, tilt: "80°" }, { save_preset: "Gate", pan: 1 }, { pin: 12, value: "90" }];
  check(mode, fc.oneof(...samples.map(damagedJson)), (chosen, value) => {
    const request = attempt(() => requestReader({ mode: chosen, pin: "12" })(value));
    if (request) expect((request.command ? parseCommand : parseChange)(request)).toEqual(request);
  });
});

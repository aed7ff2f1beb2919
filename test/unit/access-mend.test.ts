import { salvageAccess } from "../../camera-server/auth/access-file-repair";

const tokens = ["a", "b"].map((id) => ({ id, name: `Wall "${id}"`, created: "2026", sha256: id.repeat(64) }));
const stored = { version: 1, user: "joanna", public_view: true, tokens };
const text = JSON.stringify(stored, null, 2);

test.each([0, 100])(
  "wherever the file is cut, with %d zero bytes after, just the whole values are kept",
  (zeros) => {
    for (let length = 0; length <= text.length; length++) {
      const cut = text.slice(0, length);
      expect(salvageAccess(Buffer.from(cut + "\0".repeat(zeros)))).toEqual({
        version: 1,
        user: cut.includes('"joanna"') ? "joanna" : "admin",
        public_view: zeros && cut.endsWith("true") ? expect.any(Boolean) : cut.includes("true"),
        tokens: tokens.filter(({ sha256 }) => cut.includes(`"${sha256}"`)),
      });
    }
  },
);

test.each(["utf8", "utf16le"])("a file that an editor saved as %s with a BOM is kept whole", (encoding) => {
  expect(salvageAccess(Buffer.from(`\uFEFF${text}`, encoding))).toEqual(stored);
});

test.each(["[".repeat(100_000), "[1]", '{"user": "a:b", "public_view": "true", "tokens": {"a": 1}}'])(
  "nonsense %# opens nothing",
  (nonsense) => {
    const empty = { version: 1, user: "admin", public_view: false, tokens: [] };
    expect(salvageAccess(Buffer.from(nonsense))).toEqual(empty);
  },
);

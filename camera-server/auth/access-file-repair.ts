import { open, readFile, rm, stat } from "node:fs/promises";
import { findNodeAtLocation, parseTree } from "jsonc-parser";
import type { Node } from "jsonc-parser";
import { UnavailableError, messageOf, systemCodeOf } from "../../core/errors";
import { tokenSchema } from "./access-file";
import type { StoredAccess } from "./access-file";
import { DEFAULT_USER, faultOf } from "./password";

/** Copies a damaged access.json aside, and gives what can still be read from it. The file itself is not changed. */
export async function rescueAccess(file: string): Promise<{ stored: StoredAccess; copy: string }> {
  const bytes = await readFile(file);
  return { stored: salvageAccess(bytes), copy: await keepCopy(file, bytes) };
}

/** Takes only values that are whole: half a user name, or half a token, is not what the owner stored. */
export function salvageAccess(bytes: Buffer): StoredAccess {
  const isUtf16 = bytes[0] === 0xff && bytes[1] === 0xfe;
  const text = bytes.toString(isUtf16 ? "utf16le" : "utf8").replace(/^\uFEFF/, "");
  const tree = tryOrUndefined(() => parseTree(text));
  const at = (parent: Node | undefined, key: string): Node | undefined =>
    parent && findNodeAtLocation(parent, [key]);
  const valueOf = (node: Node | undefined): unknown =>
    node && tryOrUndefined((): unknown => JSON.parse(text.slice(node.offset, node.offset + node.length)));

  const user = valueOf(at(tree, "user"));
  const tokens = (at(tree, "tokens")?.children ?? []).flatMap((node) => {
    const fields = Object.keys(tokenSchema.shape).map((key) => [key, valueOf(at(node, key))]);
    return tokenSchema.safeParse(Object.fromEntries(fields)).data ?? [];
  });
  return {
    version: 1,
    user: typeof user === "string" && !faultOf({ user }) ? user : DEFAULT_USER,
    public_view: valueOf(at(tree, "public_view")) === true,
    tokens,
  };
}

function tryOrUndefined<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** The copy has the file's permissions and owner, and a name that no earlier copy has. */
async function keepCopy(file: string, bytes: Buffer): Promise<string> {
  const { mode, uid, gid } = await stat(file);
  for (let number = 1; ; number++) {
    const copy = number === 1 ? `${file}.damaged` : `${file}.damaged-${number}`;
    let isCreated = false;
    try {
      const handle = await open(copy, "wx", 0o600);
      isCreated = true;
      try {
        await handle.writeFile(bytes);
        if (process.getuid?.() === 0) await handle.chown(uid, gid);
        await handle.chmod(mode & 0o777);
        await handle.sync();
      } finally {
        await handle.close();
      }
      return copy;
    } catch (cause) {
      if (systemCodeOf(cause) === "EEXIST") continue;
      if (isCreated) await rm(copy, { force: true });
      throw new UnavailableError(
        `Cannot keep a copy of ${file}, so it is unchanged (${messageOf(cause)}). Check that the disk has room and that this user may write there.`,
        { cause },
      );
    }
  }
}

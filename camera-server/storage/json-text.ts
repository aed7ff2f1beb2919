import { isUtf8 } from "node:buffer";
import { isDeepStrictEqual } from "node:util";
import {
  applyEdits,
  findNodeAtLocation,
  getNodeValue,
  modify,
  parseTree,
  printParseErrorCode,
} from "jsonc-parser";
import type { JSONPath, Node, ParseError } from "jsonc-parser";
import { RefusedError } from "../../core/errors";

const MAX_DEPTH_CHARACTERS = 2000;

/** A JSON object as people save it: with a BOM, in UTF-16, with comments or trailing commas. */
export class JsonText {
  readonly values: Readonly<Record<string, unknown>>;
  readonly #tree: Node | undefined;

  /** Throws a `RefusedError` that names `file` and the line. It never quotes the text, which may hold passwords. */
  static decode(bytes: Buffer, file: string): JsonText {
    return new JsonText(textOf(bytes, file), file);
  }

  private constructor(
    private readonly text: string,
    private readonly file: string,
  ) {
    // The parser recurses, and would overflow the stack on a long run of brackets.
    if (text.replace(/[^[{]/g, "").length > MAX_DEPTH_CHARACTERS)
      throw broken(file, 1, "it has too many brackets");
    const errors: ParseError[] = [];
    this.#tree = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
    const [error] = errors;
    if (error) {
      const reason = printParseErrorCode(error.error).replace(/(?<!^)[A-Z]/g, " $&");
      throw broken(file, lineAt(text, error.offset), reason.toLowerCase());
    }
    if (this.#tree && this.#tree.type !== "object") {
      throw broken(file, lineAt(text, this.#tree.offset), "it must be one object, in { and }");
    }
    this.values = this.#tree
      ? (JSON.parse(JSON.stringify(getNodeValue(this.#tree))) as typeof this.values)
      : {};
  }

  /** The line of the value at `path`, or of the nearest one that holds it. */
  lineOf(path: JSONPath): number {
    const node = this.#tree && findNodeAtLocation(this.#tree, path);
    if (node) return lineAt(this.text, node.offset);
    return path.length > 0 ? this.lineOf(path.slice(0, -1)) : 1;
  }

  /** The text with these keys set, or deleted where `undefined`. Other keys and comments stay as they are. */
  patched(patch: Readonly<Record<string, unknown>>): string {
    const plain = JSON.stringify({ ...this.values, ...patch }, null, 2);
    const formattingOptions = { insertSpaces: true, tabSize: 2 };
    try {
      const edited = Object.entries(patch)
        .filter(([key, value]) => !isDeepStrictEqual(this.values[key], value))
        .reduce(
          (text, [key, value]) => applyEdits(text, modify(text, [key], value, { formattingOptions })),
          this.text,
        );
      if (this.#tree && isDeepStrictEqual(new JsonText(edited, this.file).values, JSON.parse(plain)))
        return edited;
    } catch {
      // An edit in place can go wrong, as with a key that stands twice. Then the values matter more than the layout.
    }
    return `${plain}\n`;
  }
}

function broken(file: string, line: number, reason: string): RefusedError {
  return new RefusedError(`${file}, line ${line}: ${reason}. Correct the file, or delete it.`);
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}

/** JSON begins with an ASCII character, so a zero byte beside it gives UTF-16 away even without a BOM. */
function textOf(bytes: Buffer, file: string): string {
  const [first, second] = bytes;
  const isLittleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  if ((isLittleEndian || isBigEndian) && bytes.length % 2 === 0) {
    return (isBigEndian ? Buffer.from(bytes).swap16() : bytes).toString("utf16le").replace(/^\uFEFF/, "");
  }
  const text = bytes.toString("utf8").replace(/^\uFEFF+/, "");
  if (isUtf8(bytes)) return text;
  throw broken(
    file,
    lineAt(text, text.indexOf("\uFFFD")),
    "it is not UTF-8, so save it again in that encoding",
  );
}

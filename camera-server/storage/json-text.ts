import { isDeepStrictEqual } from "node:util";
import { applyEdits, getNodeValue, modify, parseTree, printParseErrorCode } from "jsonc-parser";
import type { JSONPath, Node, ParseError } from "jsonc-parser";
import { RefusedError } from "../../core/errors";
import { properSpelling } from "../../core/config/spelling";
import { decodeText, lineAt, lookalikeIn } from "../../core/config/typed-text";

const MAX_DEPTH_CHARACTERS = 2000;
const FORMATTING = { formattingOptions: { insertSpaces: true, tabSize: 2 } };

type Values = Readonly<Record<string, unknown>>;

interface Property {
  key: string;
  keyNode: Node;
  valueNode: Node;
}

/** A JSON object as people save it: with a BOM, in UTF-16, with comments or trailing commas. */
export class JsonText {
  readonly values: Values;
  readonly #tree: Node | undefined;

  /** Throws a `RefusedError` that names `file` and the line. It never quotes the text, which may hold passwords. */
  static decode(bytes: Buffer, file: string): JsonText {
    // A power cut can leave a file of zero bytes, in which there is nothing to correct or to keep.
    if (bytes.every((byte) => byte === 0)) return new JsonText("", file);
    const { text, badLine } = decodeText(bytes);
    if (badLine) throw syntaxError(file, badLine, "it is not UTF-8, so save it again in that encoding");
    return new JsonText(text, file);
  }

  private constructor(
    private readonly text: string,
    private readonly file: string,
  ) {
    // The parser recurses, and would overflow the stack on a long run of brackets.
    if (text.replace(/[^[{]/g, "").length > MAX_DEPTH_CHARACTERS)
      throw syntaxError(file, 1, "it has too many brackets");
    const errors: ParseError[] = [];
    this.#tree = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
    const [error] = errors;
    if (error) {
      const line = lineAt(text, error.offset);
      const reason = printParseErrorCode(error.error).replace(/(?<!^)[A-Z]/g, " $&");
      throw syntaxError(
        file,
        line,
        lookalikeIn(text.split(/\r\n?|\n/)[line - 1] ?? "") ?? reason.toLowerCase(),
      );
    }
    if (this.#tree && this.#tree.type !== "object") {
      throw syntaxError(file, lineAt(text, this.#tree.offset), "it must be one object, in { and }");
    }
    this.values = this.#tree ? (valueOf(this.#tree) as Values) : {};
  }

  /** The line of the value at `path`, or of the nearest one that holds it. */
  lineOf(path: JSONPath): number {
    const node = this.#nodeAt(path);
    if (node) return lineAt(this.text, node.offset);
    return path.length > 0 ? this.lineOf(path.slice(0, -1)) : 1;
  }

  /** The keys and values of the object at `path` as they were typed, so a key may come twice. */
  entriesAt(path: JSONPath): [string, unknown][] {
    return propertiesOf(this.#nodeAt(path)).map(({ key, valueNode }) => [key, valueOf(valueNode)]);
  }

  /**
   * The text with these keys set, or deleted where `undefined`. Each then stands once, and those among `knownKeys`
   * in no other spelling. Other keys and comments stay as they are.
   */
  patched(patch: Values, knownKeys: readonly string[] = []): string {
    const nameOf = (key: string): string => properSpelling(key, knownKeys) ?? key;
    const rewritten = this.excerpt((key) => !Object.hasOwn(patch, nameOf(key)), patch);
    try {
      const edited = Object.entries(patch).reduce<JsonText>(
        (json, [key, value]) => json.#with(key, value, nameOf),
        this,
      );
      if (this.#tree && isDeepStrictEqual(edited.values, new JsonText(rewritten, this.file).values))
        return edited.text;
    } catch {
      // An edit in place can go wrong, as beside a trailing comma. Then the values matter more than the layout.
    }
    return rewritten;
  }

  /** A new text with the `wanted` keys, their values exactly as typed, and then `added`. */
  excerpt(wanted: (key: string) => boolean, added: Values = {}): string {
    const kept = propertiesOf(this.#tree)
      .filter(({ key }) => wanted(key))
      .map(({ key, valueNode: { offset, length } }) => [key, this.text.slice(offset, offset + length)]);
    const fresh = Object.entries(added)
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => [key, JSON.stringify(value, null, 2).replaceAll("\n", "\n  ")]);
    const lines = [...kept, ...fresh].map(([key, value = ""]) => `\n  ${JSON.stringify(key)}: ${value}`);
    return `{${lines.join(",")}\n}\n`;
  }

  #with(key: string, value: unknown, nameOf: (key: string) => string): JsonText {
    const set = (name: string, to: unknown): JsonText =>
      new JsonText(applyEdits(this.text, modify(this.text, [name], to, FORMATTING)), this.file);
    const [first, second] = propertiesOf(this.#tree).filter((property) => nameOf(property.key) === key);
    if (first && second) return set(first.key, undefined).#with(key, value, nameOf);
    if (first && first.key !== key) {
      const { offset, length } = first.keyNode;
      const renamed = applyEdits(this.text, [{ offset, length, content: JSON.stringify(key) }]);
      return new JsonText(renamed, this.file).#with(key, value, nameOf);
    }
    return isDeepStrictEqual(this.values[key], value) ? this : set(key, value);
  }

  /** Of several spellings of a key, finds the one that `matchKeys` uses. */
  #nodeAt(path: JSONPath): Node | undefined {
    return path.reduce<Node | undefined>((node, step) => {
      if (typeof step === "number") return node?.type === "array" ? node.children?.[step] : undefined;
      const spellings = propertiesOf(node).filter(({ key }) => properSpelling(key, [step]) !== undefined);
      return (spellings.findLast(({ key }) => key === step) ?? spellings.at(-1))?.valueNode;
    }, this.#tree);
  }
}

function propertiesOf(node: Node | undefined): Property[] {
  if (node?.type !== "object") return [];
  return (node.children ?? []).flatMap(({ children: [keyNode, valueNode] = [] }) =>
    keyNode && valueNode ? [{ key: String(keyNode.value), keyNode, valueNode }] : [],
  );
}

/** The parser's objects have no prototype. */
function valueOf(node: Node): unknown {
  return JSON.parse(JSON.stringify(getNodeValue(node)));
}

function syntaxError(file: string, line: number, reason: string): RefusedError {
  return new RefusedError(`${file}, line ${line}: ${reason}. Correct the file.`);
}

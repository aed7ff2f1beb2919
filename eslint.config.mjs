import path from "node:path";
import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

/**
 * A folder (or a file beside the folders) may import only those in the rows above its own. Each package may also
 * import all of core, and no other package.
 */
const IMPORT_ORDER = {
  core: [
    ["errors", "log", "version"],
    ["util"],
    ["config", "protocol"],
    ["camera"],
    ["jpeg", "h264"],
    ["mp4", "rtp", "ffmpeg"],
    ["media"],
    ["device"],
    ["motion"],
    ["client"],
    ["mqtt", "discovery"],
    ["index"],
  ],
  "camera-server": [
    ["system", "storage"],
    ["auth", "outputs", "serial"],
    ["network"],
    ["sources", "settings", "recording", "mqtt", "service"],
    ["device"],
    ["http"],
    ["app"],
    ["doctor"],
    ["cli"],
  ],
  // These have no order inside.
  "camera-server/web": null,
  nodes: null,
  homebridge: null,
};

/** The package, folder and row of a path. The row is -1 if the package's table lacks the folder. */
function layerOf(file, order) {
  const relative = path.relative(import.meta.dirname, file).replaceAll(path.sep, "/");
  const root = Object.keys(order).findLast((name) => `${relative}/`.startsWith(`${name}/`));
  const folder = relative.slice(root ? root.length + 1 : 0).split(/[/.]/)[0] || "index";
  const row = order[root]?.findIndex((folders) => folders.includes(folder));
  return { root, folder, row, name: root ? `${root}/${folder}` : folder };
}

// no-restricted-imports sees neither import() nor where a relative path leads.
const importOrder = {
  meta: { schema: [{ type: "object" }] },
  create({ filename, options: [order], report }) {
    const from = layerOf(filename, order);
    const fail = (node, message) =>
      report({ node, message: `${message} See IMPORT_ORDER in eslint.config.mjs.` });
    if (from.row === -1) return { Program: (node) => fail(node, `${from.name} is not in the table.`) };
    return {
      "ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration, TSImportType"({
        source,
      }) {
        if (!source) return;
        if (typeof source.value !== "string") return fail(source, "Only a literal path can be checked.");
        if (!source.value.startsWith(".")) return;
        const to = layerOf(path.resolve(path.dirname(filename), source.value), order);
        const isEarlier = from.row === undefined || to.folder === from.folder || to.row < from.row;
        if (to.root === from.root ? !isEarlier : to.root !== "core")
          fail(source, `${from.name} may not import ${to.name}.`);
      },
    };
  },
};

export default defineConfig(
  { ignores: ["dist", ".cache", ".data", "coverage"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["**/*.ts"],
    ignores: ["test/**"],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { project: ["tsconfig.json", "tsconfig.browser.json"] } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/no-confusing-void-expression": [
        "error",
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      "@typescript-eslint/no-unused-vars": ["error", { ignoreRestSiblings: true }],
    },
  },
  {
    files: ["test/**"],
    extends: [tseslint.configs.recommended],
    languageOptions: { globals: globals.jest },
  },
  {
    files: Object.keys(IMPORT_ORDER).map((root) => `${root}/**/*.{ts,js,mjs,cjs}`),
    plugins: { swivelcam: { rules: { "import-order": importOrder } } },
    // Passed as an option, so that a change to the table clears ESLint's cache.
    rules: { "swivelcam/import-order": ["error", IMPORT_ORDER] },
  },
);

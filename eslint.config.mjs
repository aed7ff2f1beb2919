import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import tseslint from "typescript-eslint";

const hosts = ["camera-server", "nodes", "homebridge"];

/** Keeps `folder` from importing any of the hosts but itself. */
const boundary = (folder) => ({
  files: [`${folder}/**`],
  rules: {
    "no-restricted-imports": [
      "error",
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(${hosts.filter((host) => host !== folder).join("|")})(/|$)`,
            message: "camera-server, nodes and homebridge share code through core alone.",
          },
        ],
      },
    ],
  },
});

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
  ["core", ...hosts].map(boundary),
);

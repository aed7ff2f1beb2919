import { existsSync } from "node:fs";
import path from "node:path";
import ts from "typescript";
import { PACKAGE, runProgram } from "../../support/process";
import { MANIFEST, readJson } from "../releases";
import { schemaFields } from "./http";

const PRINT_CLIENT = `
  const required = require("homebridge-swivelcam/client");
  import("homebridge-swivelcam/client").then((imported) => console.log(JSON.stringify({
    required: Object.keys(required),
    imported: Object.keys(required).filter((name) => name in imported),
    controls: required.CONTROLS,
    sizes: required.FRAME_SIZES,
  })));`;

/** Loads `./client` by the package's name, as a user's program does. */
export async function loadClient() {
  const { code, stdout, stderr } = await runProgram(process.execPath, ["-e", PRINT_CLIENT], { cwd: PACKAGE });
  if (code !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

export function controlNames({ controls, sizes }) {
  return [
    ...Object.entries(controls).flatMap(([name, { kind, choices = [] }]) => [
      `${name}: ${kind}`,
      ...choices.map((choice) => `${name} = ${choice}`),
    ]),
    ...Object.entries(sizes).map(([name, size]) => `size ${name}: ${JSON.stringify(size)}`),
  ];
}

export function controlRanges({ controls }) {
  const numbers = Object.entries(controls).filter(([, { kind }]) => kind === "number");
  return Object.fromEntries(numbers.map(([name, { min, max }]) => [name, { min, max }]));
}

/** The client's declarations. A clone's build has none, so there it is the source that they are made from. */
function typesFile() {
  const declarations = path.join(PACKAGE, MANIFEST.exports["./client"].types);
  if (existsSync(declarations)) return declarations;
  const config = ts.getParsedCommandLineOfConfigFile(
    path.join(PACKAGE, "tsconfig.declarations.json"),
    {},
    ts.sys,
  );
  return config.fileNames.find((file) => ts.getOutputFileNames(config, file, false).includes(declarations));
}

/** Every exported name, with the public members of the classes and the keys of the options. */
export function typeNames() {
  const file = typesFile();
  const options = { module: ts.ModuleKind.Node16, target: ts.ScriptTarget.ES2023, strict: true, types: [] };
  const program = ts.createProgram([file], options);
  const checker = program.getTypeChecker();
  const isPublic = ({ name, declarations = [] }) =>
    !/^(#|__|prototype$)/.test(name) &&
    !declarations.some(
      (declaration) =>
        ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier ||
        /node_modules\/(typescript|@types)\//.test(declaration.getSourceFile().fileName),
    );
  const membersOf = (type) =>
    checker
      .getPropertiesOfType(type)
      .filter(isPublic)
      .map(({ name }) => name);
  return checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
    .flatMap((alias) => {
      const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
      const members =
        symbol.flags & ts.SymbolFlags.Type ? membersOf(checker.getDeclaredTypeOfSymbol(symbol)) : [];
      const statics = symbol.flags & ts.SymbolFlags.Class ? membersOf(checker.getTypeOfSymbol(symbol)) : [];
      const { name } = alias;
      return [
        name,
        ...members.map((key) => `${name}.${key}`),
        ...statics.map((key) => `static ${name}.${key}`),
      ];
    });
}

export function exportNames({ required, imported }) {
  return [
    `name ${MANIFEST.name}`,
    ...Object.keys(MANIFEST.bin).map((name) => `bin ${name}`),
    ...Object.keys(MANIFEST.exports).map((name) => `exports ${name}`),
    ...required.map((name) => `require ${name}`),
    ...imported.map((name) => `import ${name}`),
  ];
}

export function homebridgeKeys() {
  const form = readJson(PACKAGE, "config.schema.json");
  return [`${form.pluginType} ${form.pluginAlias}`, ...schemaFields(form.schema, form)];
}

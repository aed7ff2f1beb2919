import { readFileSync, readdirSync } from "node:fs";
import path from "node:path";
import ts from "typescript";

const ROOT = path.resolve(__dirname, "../..");

/** The cycles among `sources`, which maps each file to its text. Type-only and dynamic imports count. */
function findCycles(sources: Map<string, string>): string[] {
  const cycles: string[] = [];
  const visited = new Set<string>();
  function visit(file: string, importers: string[]) {
    if (importers.includes(file))
      cycles.push([...importers.slice(importers.indexOf(file)), file].join(" > "));
    if (visited.has(file)) return;
    visited.add(file);
    for (const { fileName } of ts.preProcessFile(sources.get(file)!).importedFiles) {
      if (!fileName.startsWith(".")) continue;
      const base = path.join(path.dirname(file), fileName).replace(/\.js$/, "");
      const target = [`${base}.ts`, path.join(base, "index.ts")].find((name) => sources.has(name));
      if (!target) throw new Error(`${file} imports ${fileName}, which is not a source file.`);
      visit(target, [...importers, file]);
    }
  }
  for (const file of sources.keys()) visit(file, []);
  return cycles;
}

test("no source file imports itself, directly or through others", () => {
  const files = ["core", "camera-server", "nodes", "homebridge"].flatMap((folder) =>
    readdirSync(path.join(ROOT, folder), { recursive: true, encoding: "utf8" })
      .filter((name) => name.endsWith(".ts"))
      .map((name) => path.join(folder, name)),
  );
  expect(files).toContain("core/camera.ts");
  const sources = new Map(files.map((file) => [file, readFileSync(path.join(ROOT, file), "utf8")]));
  expect(findCycles(sources)).toEqual([]);
});

test.each([
  'import { a } from "../a";',
  'import type { A } from "../a";',
  'export * from "../a";',
  'const load = () => import("../a.js");',
  'type A = import("../a").A;',
])("a cycle is found that is closed by %s", (text) => {
  const sources = { "a.ts": 'import "./b";', "b.ts": 'import "./c";', "c/index.ts": text };
  expect(findCycles(new Map(Object.entries(sources)))).toEqual(["a.ts > b.ts > c/index.ts > a.ts"]);
});

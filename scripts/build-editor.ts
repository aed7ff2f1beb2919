import { existsSync } from "node:fs";
import { cp, readFile, readdir, writeFile } from "node:fs/promises";
import path from "node:path";
import { build } from "esbuild";

/** Writes the one HTML file, and the icons, that Node-RED looks for beside the nodes' runtime file. */
export async function buildEditor(root: string, dist: string): Promise<void> {
  const nodes = path.join(root, "nodes");
  // Inline and not minified: the flow library finds node types by reading the `registerType` calls.
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: ["nodes/editor/index.ts"],
    bundle: true,
    format: "iife",
    target: "es2020",
    write: false,
    logLevel: "warning",
  });
  const forms = (await readdir(nodes))
    .map((folder) => path.join(nodes, folder, "editor.html"))
    .filter((file) => existsSync(file));
  const firstRows = await readFile(path.join(nodes, "editor/name-and-camera.html"), "utf8");
  const formIn = async (file: string): Promise<string> =>
    (await readFile(file, "utf8")).replace("<!-- name and camera -->", firstRows);
  const parts = [
    `<style>\n${await readFile(path.join(nodes, "editor/style.css"), "utf8")}</style>\n`,
    ...outputFiles.map(({ text }) => `<script type="text/javascript">\n${text}</script>\n`),
    ...(await Promise.all(forms.map(formIn))),
  ];
  await writeFile(path.join(dist, "nodes/swivelcam.html"), parts.join("\n"));
  await cp(path.join(root, "icons"), path.join(dist, "nodes/icons"), { recursive: true });
}

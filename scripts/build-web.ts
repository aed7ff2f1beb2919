import { mkdir, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { build } from "esbuild";

const PAGES = ["live", "clips", "view", "dump", "setup"];

async function bundle(file: string): Promise<string> {
  const { outputFiles, metafile } = await build({
    entryPoints: [file],
    bundle: true,
    minify: true,
    format: "iife",
    target: ["chrome111", "firefox115", "safari16"],
    loader: { ".svg": "dataurl" },
    write: false,
    metafile: true,
    logLevel: "warning",
  });
  // One value imported from a file of schemas would bring all of zod.
  const library = Object.keys(metafile.inputs).find((input) => input.includes("node_modules"));
  if (library) throw new Error(`${file} pulls in ${library}. Pages use no library: import only the type.`);
  return outputFiles.map(({ text }) => text.trim()).join("");
}

/** Writes each page as one HTML file with its script and style inside, so that one token or login opens all of it. */
export async function buildWeb(root: string, dist: string): Promise<void> {
  const web = path.join(root, "camera-server/web");
  const icon = await readFile(path.join(web, "shared/logo.svg"), "base64");
  await mkdir(path.join(dist, "web"), { recursive: true });
  for (const page of PAGES) {
    const html = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1, viewport-fit=cover">
<title>Swivelcam</title>
<link rel="icon" href="data:image/svg+xml;base64,${icon}">
<style>${await bundle(path.join(web, page, "style.css"))}</style>
<body>
<noscript>This page needs JavaScript. The <a href="stream">plain stream</a> does not.</noscript>
<script>${await bundle(path.join(web, page, "main.ts"))}</script>
</html>
`;
    await writeFile(path.join(dist, "web", `${page}.html`), html);
  }
}

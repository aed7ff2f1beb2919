import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { ROOT } from "./process";

const FENCE = /^```(\w*)\n([^]*?)^```$/gm;

/** The manual's pages, as paths from the project's root. */
export const PAGES = ["README.md", "CHANGELOG.md"].concat(
  readdirSync(path.join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? [`docs/${name}`] : [])),
);

export const textOf = (file) => readFileSync(path.join(ROOT, file), "utf8");

export const proseOf = (page) => textOf(page).replace(FENCE, "");

export function samplesOf(page, language) {
  return [...textOf(page).matchAll(FENCE)].flatMap(([, kind, code]) => (kind === language ? [code] : []));
}

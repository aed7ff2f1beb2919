import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { parseConfig } from "../../homebridge/config";
import { PROTOCOL_PAGE, withCurrentTable } from "../../scripts/controls-table";
import { PAGES, proseOf, samplesOf, textOf } from "../support/manual";
import { ROOT } from "../support/process";

const found = (text, pattern) => [...text.matchAll(pattern)].map(([, first]) => first);
const exists = (file) => existsSync(path.join(ROOT, file));
const linksOf = (page) =>
  found(proseOf(page), /(?:\]\(|src=")([^)"]+)/g).filter((link) => !/^https?:/.test(link));

/** As GitHub makes them from the headings. */
const anchorsOf = (page) =>
  found(proseOf(page), /^#+ (.*)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test("the protocol page's table is current; `npm run docs` renews it", () => {
  const page = readFileSync(PROTOCOL_PAGE, "utf8");
  expect(page).toContain("| `framesize` |");
  expect(page).toBe(withCurrentTable(page));
});

test.each(PAGES)("%s has no broken link, and names no file that is gone", (page) => {
  const broken = linksOf(page).filter((link) => {
    const [file, anchor] = link.split("#");
    const target = file ? path.join(path.dirname(page), file) : page;
    return !exists(target) || (anchor && !anchorsOf(target).includes(anchor));
  });
  const named = found(proseOf(page), /`((?:core|camera-server|nodes|homebridge|scripts|test)\/[\w./-]+)`/g);
  expect([...broken, ...named.filter((file) => !exists(file))]).toEqual([]);
});

test("the README leads to every page", () => {
  expect(linksOf("README.md")).toEqual(expect.arrayContaining(PAGES.slice(1)));
});

test("the tarball's name and the release notes are those of this version", () => {
  const { name, version } = JSON.parse(textOf("package.json"));
  const tarballs = PAGES.flatMap((page) => found(textOf(page), /([\w.-]+\.tgz)/g));
  expect([...new Set(tarballs)]).toEqual([`${name}-${version}.tgz`]);
  expect(textOf("CHANGELOG.md")).toContain(`## ${version}\n`);
});

test("every JSON sample parses, and the plugin takes those that are meant for it", () => {
  const samples = PAGES.flatMap((page) => samplesOf(page, "json")).map((sample) => JSON.parse(sample));
  const configs = samples.filter(({ platform }) => platform).map((platform) => parseConfig(platform));
  expect(configs.length).toBeGreaterThan(0);
  for (const config of configs) expect(config).toMatchObject({ problems: [], cameras: [{}] });
});

test("every message that the troubleshooting page quotes is in the source", () => {
  const source = ["core", "camera-server", "nodes", "homebridge"]
    .flatMap((folder) =>
      readdirSync(path.join(ROOT, folder), { recursive: true }).map((file) => `${folder}/${file}`),
    )
    .filter((file) => file.endsWith(".ts"))
    .map(textOf)
    .join("\n")
    .replace(/\$\{[^}]*\}/g, "…");
  const quoted = found(textOf("docs/troubleshooting.md"), /^\| `([^`]+)`/gm);
  expect(quoted.length).toBeGreaterThan(0);
  expect(quoted.filter((message) => !source.includes(message))).toEqual([]);
});

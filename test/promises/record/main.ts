// Writes a new folder of fixtures: see ../fixtures/README.md. It runs in jest, which the helpers need.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { PACKAGE } from "../../support/process";
import { publicNames, sorted } from "../names/index";
import { FIXTURES } from "../releases";
import { recordDataDirectory } from "./data-directory";
import { recordHomebridge } from "./homebridge";
import { recordNodeRed } from "./node-red";

const folder = path.join(FIXTURES, process.env.RECORD_RELEASE);
const save = (name, value) =>
  writeFileSync(path.join(folder, `${name}.json`), `${JSON.stringify(value, null, 1)}\n`);

// It throws if the folder exists, so that no release's fixtures are ever written again.
mkdirSync(folder);

/** Every match of `pattern` in those of the release's programs that contain `marker`. */
function wordsInBuild(marker, pattern) {
  const dist = path.join(PACKAGE, "dist");
  const texts = readdirSync(dist, { recursive: true })
    .filter((file) => file.endsWith(".js") && !file.startsWith("swagger-ui"))
    .map((file) => readFileSync(path.join(dist, file), "utf8"));
  return [...new Set(texts.filter((text) => marker.test(text)).flatMap((text) => text.match(pattern) ?? []))];
}

test("names", async () => {
  const pages = [
    ...wordsInBuild(/page: true/, /(?<=")\/[a-z]*(?=")/g),
    "/view?mode=still",
    "/view?mode=stream",
  ];
  const variables = wordsInBuild(/mdns_name|cmdout|gainceiling/, /\b[a-z][a-z\d_]+\b/g);
  const { names, ranges } = publicNames({ pages, variables });
  for (const group of Object.keys(names)) names[group] = sorted(await names[group]);
  save("names", { names, ranges: await ranges });
});

test.each([
  ["data-directory", recordDataDirectory],
  ["homebridge", recordHomebridge],
  ["node-red", recordNodeRed],
])("%s", async (name, record) => save(name, await record(path.join(folder, name))));

import path from "node:path";
import { PACKAGE, runProgram } from "./process";

// The last two serve the hosts too, but only once a broker is set or a search begins.
const SERVER_PART =
  /\/dist\/(camera-server)\/|\/node_modules\/(@?fastify|jsonc-parser|@?serialport|mqtt|bonjour-service)\//;
const LIST_MODULES = "require(process.argv[1]); console.log(Object.keys(require.cache).join('\\n'))";

/** Which of the server's code and libraries a new process holds once it has loaded this file of dist/. */
export async function serverPartsLoadedBy(entry) {
  const file = path.join(PACKAGE, "dist", entry);
  const { code, stdout, stderr } = await runProgram(process.execPath, ["-e", LIST_MODULES, file]);
  if (code !== 0) throw new Error(`${entry} does not load:\n${stderr}`);
  const matches = [...stdout.matchAll(new RegExp(SERVER_PART, "g"))];
  return [...new Set(matches.map(([, folder, library]) => folder ?? library))];
}

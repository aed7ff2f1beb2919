import { commandNames, exitCodes } from "./cli";
import { controlNames, controlRanges, exportNames, homebridgeKeys, loadClient, typeNames } from "./package";
import { serverNames } from "./server";

const SERVER_GROUPS = ["routes", "pages", "state", "socket", "firmware", "variables", "topics", "entities"];

export const sorted = (names) => [...new Set(names)].sort();

/**
 * Starts to collect the public names of the package under test, and gives a promise for each group.
 * Those of the nodes need Node-RED: see nodes.ts.
 */
export function publicNames(candidates) {
  const [server, client] = [serverNames(candidates), loadClient()];
  const names = {
    ...Object.fromEntries(SERVER_GROUPS.map((group) => [group, server.then((groups) => groups[group])])),
    commands: commandNames(),
    outcomes: exitCodes(),
    controls: client.then(controlNames),
    exports: client.then(exportNames),
    types: Promise.resolve().then(typeNames),
    homebridge: Promise.resolve().then(homebridgeKeys),
  };
  const ranges = client.then(controlRanges);
  // A failure is reported by the test that awaits it, which may begin later.
  void Promise.allSettled([...Object.values(names), ranges]);
  return { names, ranges };
}

import { commandNames, exitCodes } from "./cli";
import { controlNames, controlRanges, exportNames, homebridgeKeys, loadClient, typeNames } from "./package";
import { serverNames } from "./server";

export const sorted = (names) => [...new Set(names)].sort();

/** The public names of the package under test, by group. Those of the nodes need Node-RED: see nodes.ts. */
export async function publicNames(candidates) {
  const types = typeNames();
  const [server, commands, outcomes, client] = await Promise.all([
    serverNames(candidates),
    commandNames(),
    exitCodes(),
    loadClient(),
  ]);
  const groups = {
    ...server,
    commands,
    outcomes,
    controls: controlNames(client),
    exports: exportNames(client),
    types,
    homebridge: homebridgeKeys(),
  };
  const names = Object.fromEntries(Object.entries(groups).map(([group, list]) => [group, sorted(list)]));
  return { names, ranges: controlRanges(client) };
}

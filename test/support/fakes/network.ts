import { readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { temporaryFolder } from "../process";

/** Puts a fake nmcli in a folder, for `startServer({ env })`. It is on the first network of `air` (keys by name). */
export function installNmcli(air) {
  const folder = temporaryFolder();
  const file = (name) => path.join(folder, name);
  const [[ssid, psk]] = Object.entries(air);
  const home = { home: { name: "preconfigured", "802-11-wireless.ssid": ssid, "ipv4.method": "auto", psk } };
  const write = (state) => writeFileSync(file("network.json"), JSON.stringify(state));
  const state = () => JSON.parse(readFileSync(file("network.json"), "utf8"));
  write({ air, active: "home", memory: home, disk: home });
  const script = `FAKE_NETWORK="${folder}" exec "${process.execPath}" "${path.join(__dirname, "nmcli.mjs")}" "$@"`;
  writeFileSync(file("nmcli"), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  return {
    env: { PATH: `${folder}${path.delimiter}${process.env.PATH}` },
    state,
    set: (change) => write({ ...state(), ...change }),
    active: () => state().memory[state().active],
    calls: () => readFileSync(file("calls"), "utf8"),
    /** Makes every call wait until the function that it returns is called. */
    hold() {
      writeFileSync(file("held"), "");
      return () => rmSync(file("held"));
    },
    /** Lets the checkpoint's time run out. */
    expire: () => writeFileSync(file("expire"), ""),
  };
}

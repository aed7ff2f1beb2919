import {
  LAN_ADDRESS,
  hasPrivateNetworks,
  inPrivateNetwork,
  listenersOf,
  runBeside,
} from "../../support/network";
import { ROOT, startProgram, temporaryFolder } from "../../support/process";
import { CLI } from "../../support/server";
import { until } from "../../support/wait";

const NEIGHBOURS = `
  const bonjour = new (require(${JSON.stringify(require.resolve("bonjour-service", { paths: [ROOT] }))}))();
  for (const name of ["esp32cam", "printer"]) bonjour.publish({ name, host: name + ".local", type: "http", port: 80 });`;

async function serveIn(host) {
  const args = ["serve", "--source", "sim", "--no-auth", "--host", host, "--data-dir", temporaryFolder()];
  const both = '"$0" -e "$1" & trap "kill $!" EXIT; shift; "$0" "$@" & trap "kill $!" TERM; wait $!';
  const command =
    host === "127.0.0.1"
      ? [process.execPath, [CLI, ...args]]
      : ["sh", ["-c", both, process.execPath, NEIGHBOURS, CLI, ...args]];
  const server = startProgram(...inPrivateNetwork(...command));
  await server.printed(/Listening on/);
  return server;
}

(hasPrivateNetworks ? describe : describe.skip)("mDNS", () => {
  test("discover lists a server and a board, but no printer", async () => {
    const { pid } = await serveIn("0.0.0.0");
    const found = await until(() => {
      const cameras = JSON.parse(
        runBeside(pid, process.execPath, [CLI, "discover", "--json", "--timeout", "2"]),
      );
      return cameras.length >= 2 && cameras;
    });
    expect(found.sort((one, other) => one.kind.localeCompare(other.kind))).toEqual([
      { kind: "esp32-cam", name: "esp32cam", url: "http://esp32cam.local:80", address: LAN_ADDRESS },
      {
        kind: "swivelcam",
        name: expect.any(String),
        url: expect.stringMatching(/\.local:8080$/),
        address: LAN_ADDRESS,
      },
    ]);
  });

  test("a server on loopback opens no mDNS socket", async () => {
    const { pid } = await serveIn("127.0.0.1");
    expect(listenersOf([pid], pid).map(({ protocol }) => protocol)).toEqual(["tcp"]);
  });
});

import { discoverCameras } from "../../core/discovery/discover-cameras";
import { JSON_FLAG, UsageError, defineCommand } from "./command";
import { formatColumns } from "./help";

export const discover = defineCommand({
  summary: "List the cameras on this network",
  flags: {
    timeout: { value: "SECONDS", help: "How long to listen; 3 unless given" },
    json: JSON_FLAG,
  },
  example: "swivelcam discover",
  async run(flags) {
    const seconds = Number(flags.timeout ?? 3);
    if (!(seconds > 0 && seconds <= 60))
      throw new UsageError("--timeout takes a number of seconds, up to 60.");
    const cameras = await discoverCameras(seconds * 1000);
    if (flags.json) console.log(JSON.stringify(cameras));
    else if (cameras.length === 0)
      console.error("No camera answered. mDNS does not cross routers, guest networks or Docker's bridge.");
    else
      console.log(
        formatColumns(
          cameras.map(({ url, name, kind, address }) => [url, `${name} (${kind}, ${address ?? "?"})`]),
        ),
      );
  },
});

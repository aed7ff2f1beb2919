// A Pi camera that plays the film named by its first argument, whatever the others ask for.
import { play } from "../film";

const [file = "", ...flags] = process.argv.slice(2);

if (flags.includes("--list-cameras")) console.log("0 : imx219");
else {
  process.stdout.on("error", () => process.exit(1));
  play(file, (frame) => process.stdout.write(frame));
}

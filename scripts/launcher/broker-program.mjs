// The MQTT broker of `npm start`. It has no login, so it listens on loopback alone.
import { createServer } from "node:net";
import { Aedes } from "aedes";

const broker = await Aedes.createBroker();
createServer((socket) => broker.handle(socket)).listen(Number(process.argv[2]), "127.0.0.1", () =>
  console.log("The broker is listening."),
);

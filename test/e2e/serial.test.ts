import { spawn } from "node:child_process";
import { once } from "node:events";
import path from "node:path";
import { temporaryFolder } from "../support/process";
import { startServer } from "../support/server";
import { openSocket } from "../support/sockets";
import { until } from "../support/wait";

const device = path.join(temporaryFolder(), "tty");
let server, board;

/** The far end of a pseudo-terminal, which the server then finds by itself. */
async function plugIn() {
  const from = server.output.length;
  const socat = spawn("socat", [`pty,rawer,link=${device}`, "stdio"]);
  board = {
    heard: "",
    say: (data) => socat.stdin.write(data),
    unplug: () => socat.kill() && once(socat, "close"),
  };
  socat.stdout.setEncoding("utf8").on("data", (text) => (board.heard += text));
  await server.printed(/Serial port: /, from);
}

const cmdout = (text) => server.request(`/control?var=cmdout&val=${encodeURIComponent(text)}`);
const serialBuf = async (route) => (await (await server.request(route)).json()).serial_buf;

beforeAll(async () => {
  server = await startServer({ args: ["--serial", device] });
});
afterAll(() => board?.unplug());

test("starts without the port, and takes it when it appears", async () => {
  const reply = await cmdout("P");
  expect(reply.status).toBe(503);
  expect(await reply.text()).toContain("Check the cable");
  await plugIn();
});

test("cmdout sends one line, and refuses a second one inside it", async () => {
  expect((await cmdout("a\nb")).status).toBe(400);
  expect((await cmdout("x".repeat(1025))).status).toBe(400);
  expect((await cmdout("Tür 1")).status).toBe(200);
  await until(() => board.heard.includes("\n"));
  expect(board.heard).toBe("^Tür 1\r\n");
});

test("# lines become events and serial_buf, cut to length", async () => {
  const socket = await openSocket(server, "/api/ws");
  board.say(`boot noise\r\n#${"x".repeat(50_000)}\n# 21 °C \r\n`);
  await socket.next((message) => message.event?.text === "21 °C");
  expect(socket.received.flatMap(({ event }) => event?.text ?? [])).toEqual(["x".repeat(1023), "21 °C"]);
  for (const route of ["/system", "/status", "/info"]) expect(await serialBuf(route)).toBe("21 °C");
  socket.close();
});

test("announces when control is claimed and lost", async () => {
  board.heard = "";
  const socket = await openSocket(server, "/ws");
  socket.send("c");
  socket.send("c");
  socket.close();
  await until(() => board.heard.includes("Disconnected\r\n"));
  expect(board.heard).toBe("^Connected\r\n^Disconnected\r\n");
});

test("opens the port again after it was unplugged, and lets go of it on exit", async () => {
  await board.unplug();
  await server.printed(/has gone/);
  await plugIn();
  await cmdout("back");
  await until(() => board.heard === "^back\r\n");
  expect(await server.stop()).toEqual({ code: 0, signal: null });
});

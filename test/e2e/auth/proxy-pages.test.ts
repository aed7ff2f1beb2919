import { startRefusingProxy } from "../../support/refusing-proxy";
import { startServer, withSmallPictures } from "../../support/server";
import { isLive, logIn, visit } from "../web/support";

test("behind a proxy the pages name --trust-origin and its value, and work once it is given", async () => {
  const options = { sources: ["sim:still"], dataDir: withSmallPictures(), args: ["--public-view"] };
  const server = await startServer(options);
  const proxy = await startRefusingProxy(server);
  const { token } = await (
    await server.request("/api/tokens", {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ name: "Wall" }),
    })
  ).json();
  const [live, view] = [await logIn(proxy, "/"), await visit(`${proxy.url}/view`)];
  for (const page of [live, view]) await page.getByText(`--trust-origin ${proxy.url}`).waitFor();
  await isLive(await visit(`${proxy.url}/view?token=${token}`));

  await server.stop();
  const { port, dataDir } = server;
  await startServer({ ...options, port, dataDir, args: [...options.args, "--trust-origin", proxy.url] });
  for (const page of [live, view]) {
    await isLive(page);
    expect(await page.getByText("--trust-origin").count()).toBe(0);
  }

  proxy.refuse = ({ headers }) => headers.upgrade && { status: 404 };
  proxy.dropSockets();
  for (const page of [live, view]) await page.getByText("must pass on WebSockets").waitFor();
});

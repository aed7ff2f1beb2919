import { fastify } from "fastify";
import { z } from "zod";
import * as parameter from "../../camera-server/http/schema/parameters";
import { json } from "../../camera-server/http/schema/responses";
import { useZodSchemas } from "../../camera-server/http/schema/zod-api";
import { registerErrorReplies } from "../../camera-server/http/error-replies";

const app = fastify();
registerErrorReplies(app, console);
useZodSchemas(app).get("/things/:id", {
  schema: {
    params: z.object({ id: parameter.integer(1, 9) }),
    querystring: z
      .object({
        on: parameter.onOrOff,
        kind: parameter.repeated(parameter.oneOf(["cat", "dog"])).default([]),
        from: parameter.date("start"),
        to: parameter.date("end"),
        offset: parameter.integer(0, 99),
        limit: parameter.integer(1, 99),
      })
      .partial()
      .check(parameter.requiredWith("limit", "offset")),
    response: { 200: json("", z.object({ id: z.int().max(3) })) },
  },
  handler: ({ params, query }) => ({ ...params, ...query }),
});
beforeAll(() => app.listen({ host: "127.0.0.1", port: 0 }));
afterAll(() => app.close());

const get = async (url) => (await fetch(`${app.listeningOrigin}/things/${url}`)).json();

test.each([
  ["3?on=ON&other=1", { id: 3, on: true, kind: [] }],
  ["3?kind=Cat&kind=dog", { kind: ["cat", "dog"] }],
  ["3?offset=0&limit=5", { offset: 0, limit: 5 }],
  ["3?limit=5", { limit: 5 }],
  ["3?from=2024-02-29T12:00+02:00", { from: "2024-02-29T10:00:00.000Z" }],
  [
    "3?from=2026-03-01&to=2026-03-01",
    { from: new Date(2026, 2, 1).toISOString(), to: new Date(2026, 2, 1, 23, 59, 59, 999).toISOString() },
  ],
])("%s is converted", async (url, values) => {
  expect(await get(url)).toMatchObject(values);
});

test.each([
  ["0", "id", "a whole number from 1 to 9"],
  ["1.5", "id", "a whole number from 1 to 9"],
  ["3?on=", "on", "on or off"],
  ["3?on=1&on=0", "on", "given once"],
  ["3?kind=cat&kind=fox", "kind", "one of cat, dog"],
  ["3?from=2026-02-30", "from", "a date such as"],
  ["3?from=2026-13-01", "from", "a date such as"],
  ["3?to=2026-01-01T25:00", "to", "a date such as"],
  ["3?to=yesterday", "to", "a date such as"],
  ["3?offset=5", "limit", "a whole number from 1 to 99"],
])("%s is refused", async (url, name, accepts) => {
  expect(await get(url)).toMatchObject({
    error: "refused",
    parameter: name,
    accepts: expect.stringContaining(accepts),
  });
});

test("an answer that does not fit its schema is sent whole", async () => {
  expect(await get("9?on=off")).toEqual({ id: 9, on: false, kind: [] });
});

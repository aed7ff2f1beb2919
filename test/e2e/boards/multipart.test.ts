import { once } from "node:events";
import { createServer } from "node:http";
import fc from "fast-check";
import { withClient } from "../../support/boards/client";
import { multipartPart, multipartType } from "../../support/boards/multipart";
import { makeJpeg } from "../../support/jpegs";
import { until } from "../../support/wait";

const JPEGS = ["testsrc=32x32", "color=red:16x16", "mandelbrot=48x32"].map((source) => makeJpeg(source));

const streams = fc.record({
  jpegs: fc.array(fc.constantFrom(...JPEGS), { minLength: 1, maxLength: 4 }),
  style: fc.record({
    opening: fc.boolean(),
    length: fc.boolean(),
    quoted: fc.boolean(),
    boundary: fc.constantFrom("frame", "--myboundary", "123456789000000000000987654321"),
  }),
  chunkSizes: fc.array(fc.oneof(fc.constant(1), fc.integer({ min: 1, max: 700 })), { minLength: 1 }),
  /** The share of one more part that arrives before the connection ends. */
  cutAt: fc.double({ min: 0, max: 0.999, noNaN: true }),
});

test("every whole frame arrives, and no broken one, however the stream is framed and cut", async () => {
  let current;
  const server = createServer((request, response) => {
    if (request.url !== "/video") return response.writeHead(404).end();
    const { jpegs, style, chunkSizes, cutAt } = current;
    const last = multipartPart(JPEGS[0], false, style);
    const parts = jpegs.map((jpeg, index) => multipartPart(jpeg, index === 0, style));
    const bytes = Buffer.concat([...parts, last.subarray(0, Math.floor(cutAt * last.length))]);
    response.writeHead(200, { "content-type": multipartType(style) });
    // Each write is an HTTP chunk of its own.
    for (let at = 0, turn = 0; at < bytes.length; turn++) {
      response.write(bytes.subarray(at, (at += chunkSizes[turn % chunkSizes.length])));
    }
    response.end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");

  const property = fc.asyncProperty(streams, (stream) => {
    current = stream;
    return withClient(`127.0.0.1:${server.address().port}/video`, {}, async (camera) => {
      const received = [];
      camera.watch(({ data }) => received.push(data.toString("base64")));
      // The client asks again after the cut, and nothing of the broken frame may spoil the next.
      const expected = [...stream.jpegs, ...stream.jpegs].map((jpeg) => jpeg.toString("base64"));
      await until(() => received.length >= expected.length);
      expect(received.slice(0, expected.length)).toEqual(expected);
    });
  });
  await fc.assert(property, { seed: 81, numRuns: 25 }).finally(() => server.close().closeAllConnections());
});

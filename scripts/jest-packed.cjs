// A jest resolver that sends the tests' imports of our sources to the installed tarball instead.
// A moduleNameMapper cannot: it would also catch the "../core/…" inside zod and undici.
const path = require("node:path");

const ROOT = path.dirname(__dirname);
const SOURCE = /^(core|camera-server|homebridge)(\/|$)/;

/**
 * @param {string} request
 * @param {{ basedir: string, defaultResolver(request: string, options: object): string }} options
 */
module.exports = (request, options) => {
  const inProject = path.relative(ROOT, path.resolve(options.basedir, request));
  const isOurs = request.startsWith(".") && SOURCE.test(inProject);
  const target = isOurs ? path.join(process.env.TEST_PACKAGE ?? ROOT, "dist", inProject) : request;
  return options.defaultResolver(target, options);
};

// What .data/node-red/settings.js starts from.
const LOCAL_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/;

/**
 * Node-RED 4 lets any web page call its admin API, so a site open in the user's browser could deploy a flow.
 * @param {import("node:http").IncomingMessage} request
 * @param {import("node:http").ServerResponse} response
 * @param {() => void} next
 */
function refuseOtherSites({ headers: { host = "", origin = `http://${host}` } }, response, next) {
  if (LOCAL_HOST.test(host) && origin === `http://${host}`) next();
  else response.writeHead(403).end("Open this editor directly, at 127.0.0.1 or localhost.");
}

module.exports = {
  flowFile: "flows.json",
  flowFilePretty: true,
  httpAdminMiddleware: refuseOtherSites,
  editorTheme: { tours: false },
};

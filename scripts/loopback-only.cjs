// Confines Homebridge to this machine: node --require ./scripts/loopback-only.cjs …
// Its `bind` setting cannot: HAP-NodeJS listens on every interface whatever that says.
const dgram = require("node:dgram");
const net = require("node:net");

const MDNS_PORT = 5353;

/** @param {unknown} host */
const isLoopback = (host) => typeof host === "string" && /^(127(\.\d+){3}|::1|localhost)$/.test(host);

/**
 * Reads `listen` or `bind` arguments, (port, host, callback) or (options, callback), as the latter.
 * @param {unknown[]} args
 * @param {"host" | "address"} hostKey
 * @returns {Record<string, unknown>}
 */
function optionsOf([first, second], hostKey) {
  if (typeof first === "object" && first !== null) return { ...first };
  if (typeof first === "string" && Number.isNaN(Number(first))) return { path: first };
  return { port: typeof first === "function" ? 0 : first, [hostKey]: second };
}

/** @param {unknown[]} args */
const callbacksOf = (args) => args.filter((arg) => typeof arg === "function");

const { listen } = net.Server.prototype;
/** @param {unknown[]} args */
net.Server.prototype.listen = function (...args) {
  const options = optionsOf(args, "host");
  if (options.path) return Reflect.apply(listen, this, args);
  const host = isLoopback(options.host) ? options.host : "127.0.0.1";
  return Reflect.apply(listen, this, [{ ...options, port: options.port ?? 0, host }, ...callbacksOf(args)]);
};

/** @type {WeakSet<dgram.Socket>} */
const mdnsSockets = new WeakSet();
const udp = dgram.Socket.prototype;
const { bind, send } = udp;

/** @param {unknown[]} args */
udp.bind = function (...args) {
  const options = optionsOf(args, "address");
  if (!isLoopback(options.address)) {
    options.address = Reflect.get(this, "type") === "udp6" ? "::1" : "127.0.0.1";
  }
  // No phone can reach this bridge, so its mDNS goes deaf and mute, and leaves the port to the system's.
  if (Number(options.port) === MDNS_PORT) {
    mdnsSockets.add(this);
    options.port = 0;
  }
  return Reflect.apply(bind, this, [options, ...callbacksOf(args)]);
};

/** @param {unknown[]} args */
udp.send = function (...args) {
  if (!mdnsSockets.has(this)) Reflect.apply(send, this, args);
  else for (const callback of callbacksOf(args)) process.nextTick(callback, null, 0);
};

udp.addMembership = udp.dropMembership = udp.setMulticastInterface = () => undefined;

// The Avahi and systemd-resolved advertisers would have a daemon announce the bridge, through D-Bus.
process.env.DBUS_SYSTEM_BUS_ADDRESS = "unix:path=/dev/null";

import { realpath, stat } from "node:fs/promises";
import path from "node:path";
import type { FastifyInstance } from "fastify";
import type { Log } from "../../../core/log";
import type { Mapping } from "../../settings/preferences";

function isInside(folder: string, candidate: string): boolean {
  return candidate.startsWith(folder + path.sep);
}

/** The real path of a file in a mapped folder. Links are followed first, so that none leads out of it. */
async function locate(dataDir: string, folder: string, wanted: string): Promise<string | undefined> {
  try {
    const [root, base] = await Promise.all([realpath(dataDir), realpath(folder)]);
    let file = path.join(base, wanted);
    if ((await stat(file)).isDirectory()) file = path.join(file, "index.html");
    file = await realpath(file);
    return isInside(root, base) && isInside(base, file) && (await stat(file)).isFile() ? file : undefined;
  } catch {
    return undefined;
  }
}

/** Serves the folders that `mapping` names. The data directory itself, with its logins, is never among them. */
export function registerMappings(
  app: FastifyInstance,
  mappings: readonly Mapping[],
  dataDir: string,
  log: Log,
): void {
  for (const mapping of mappings) {
    const folder = path.join(dataDir, mapping.path).replace(/\/$/, "");
    const url = `${mapping.uri.replace(/\/$/, "")}/*`;
    if (!isInside(dataDir, folder)) {
      log.warn(`The mapping of ${mapping.uri} is ignored: its path must be a folder inside ${dataDir}.`);
    } else if (app.hasRoute({ method: "GET", url })) {
      log.warn(`The mapping of ${mapping.uri} is ignored: that address is taken.`);
    } else {
      app.get<{ Params: { "*": string } }>(url, { config: { page: true } }, async (request, reply) => {
        const file = await locate(dataDir, folder, request.params["*"]);
        if (!file) {
          reply.callNotFound();
          return reply;
        }
        const { send } = await import("@fastify/send");
        const { statusCode, headers, stream } = await send(
          request.raw,
          encodeURIComponent(path.basename(file)),
          {
            root: path.dirname(file),
            cacheControl: false,
          },
        );
        return reply.code(statusCode).headers(headers).send(stream);
      });
    }
  }
}

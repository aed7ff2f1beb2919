import { readFile } from "node:fs/promises";
import { createSecureContext } from "node:tls";
import { RefusedError, messageOf } from "../../core/errors";

export interface Certificate {
  cert: Buffer;
  key: Buffer;
}

export async function readCertificate(files: { cert: string; key: string }): Promise<Certificate> {
  try {
    const certificate = { cert: await readFile(files.cert), key: await readFile(files.key) };
    createSecureContext(certificate);
    return certificate;
  } catch (error) {
    throw new RefusedError(
      `--tls-cert and --tls-key must be a readable PEM certificate and its unencrypted key (${messageOf(error)}).`,
    );
  }
}

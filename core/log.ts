/** The part of a logger that `console`, Homebridge and Node-RED can all supply. */
export interface Log {
  debug(message: string): void;
  info(message: string): void;
  warn(message: string): void;
  error(message: string): void;
}

const ignore = (): void => undefined;
export const SILENT_LOG: Log = { debug: ignore, info: ignore, warn: ignore, error: ignore };

/** The part of a logger that `console`, Homebridge and Node-RED can all supply. */
export interface Log {
  debug(message: string): void;
  info(message: string): void;
  warn(message: string): void;
  error(message: string): void;
}

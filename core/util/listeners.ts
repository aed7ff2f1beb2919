import { messageOf } from "../errors";

/** A set of callbacks in which one that throws harms neither the others nor the caller. */
export class Listeners<Args extends unknown[]> {
  readonly #entries = new Set<{ listener: (...args: Args) => void }>();

  get size(): number {
    return this.#entries.size;
  }

  add(listener: (...args: Args) => void): () => void {
    const entry = { listener };
    this.#entries.add(entry);
    return () => void this.#entries.delete(entry);
  }

  call(...args: Args): void {
    for (const { listener } of this.#entries) {
      try {
        listener(...args);
      } catch (error) {
        process.emitWarning(`A listener threw: ${messageOf(error)}`, "SwivelcamWarning");
      }
    }
  }

  clear(): void {
    this.#entries.clear();
  }
}

/** Counts those who need something to run, such as a capture, and says when to start and stop it. */
export class Demand {
  readonly #holders = new Set<unknown>();
  #isActive = false;
  #linger: NodeJS.Timeout | undefined;

  /** @param lingerMs how long it stays active after the last holder has gone, in case another comes */
  constructor(
    private readonly changed: (isActive: boolean) => void,
    private readonly lingerMs = 0,
  ) {}

  get isActive(): boolean {
    return this.#isActive;
  }

  /** Keeps it active until the returned function is called. */
  hold(): () => void {
    const release = (): void => {
      if (!this.#holders.delete(release) || this.#holders.size > 0) return;
      if (this.lingerMs === 0) this.#setActive(false);
      else this.#linger = setTimeout(() => this.#setActive(false), this.lingerMs);
    };
    this.#holders.add(release);
    this.#setActive(true);
    return release;
  }

  /** Stops now, whoever holds it. */
  clear(): void {
    this.#holders.clear();
    this.#setActive(false);
  }

  #setActive(isActive: boolean): void {
    clearTimeout(this.#linger);
    if (isActive === this.#isActive) return;
    this.#isActive = isActive;
    this.changed(isActive);
  }
}

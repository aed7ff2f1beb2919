/** Runs `work` now and `ms` after each run, but not while the tab is hidden. `work` handles its own errors. */
export function poll(ms: number, work: () => Promise<void>): void {
  const run = (): void => {
    if (document.hidden) document.addEventListener("visibilitychange", run, { once: true });
    else void work().finally(() => setTimeout(run, ms));
  };
  run();
}

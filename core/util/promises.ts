/** Like `Promise.all`, but it throws only once all have ended, so that nothing is still under way by then. */
export async function allSettledOrThrow(work: readonly unknown[]): Promise<void> {
  const failure = (await Promise.allSettled(work)).find((result) => result.status === "rejected");
  if (failure) throw failure.reason;
}

const tasks: (() => unknown)[] = [];

/** Registers work for the end of the run, however it ends. */
export function atEnd(task: () => unknown): void {
  tasks.push(task);
}

export async function cleanUp(): Promise<void> {
  for (const task of tasks.splice(0).reverse()) await task();
}

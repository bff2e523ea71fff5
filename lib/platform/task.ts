import { parentPort } from "node:worker_threads";

/**
 * Pure work that can run in a thread. Its input and output are copied between threads, so they are
 * plain data. It is listed in `lib/cli/thread.ts`.
 */
export type Task<Input, Output> = { name: string; run(input: Input): Output };

/** What a thread does all its life. A task that throws ends the thread. */
export function serveTasks(tasks: Task<never, unknown>[]): void {
  parentPort?.on("message", ({ name, input }: { name: string; input: never }) => {
    const task = tasks.find((known) => known.name === name);
    if (!task) throw new Error(`There is no task ${name}`);
    parentPort?.postMessage(task.run(input));
  });
}

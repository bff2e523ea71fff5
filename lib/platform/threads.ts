import { Worker } from "node:worker_threads";
import { inTurn } from "./in-turn";
import { Problem } from "./problem";
import { singleton } from "./singleton";
import type { Task } from "./task";

// For work on a sender's text that can't be cut into slices, such as one regular expression.

const MAX_THREADS = 4;
const IDLE_MS = 30_000;
/** A task that has run this long is stopped when another tenant is waiting for its thread. */
const PATIENCE_MS = 10_000;

function stopped(): Problem {
  const detail =
    "Redacting this took too long while other tenants were waiting. Send it again, or simplify the redaction patterns.";
  return new Problem(503, "overloaded", detail, { retryAfter: 10 });
}

export class Threads {
  private readonly idle = new Map<Worker, NodeJS.Timeout>();
  private waiting = 0;

  /** `entry` is a script that calls `serveTasks`. */
  constructor(
    private readonly entry: URL | string,
    private readonly patienceMs: number = PATIENCE_MS,
  ) {}

  /** A tenant has one thread at a time, so it can't take them all. */
  run<Input, Output>(tenantId: string, task: Task<Input, Output>, input: Input): Promise<Output> {
    const start = (): Promise<Output> => {
      this.waiting -= 1;
      return this.runOn(this.take(), task, input);
    };
    return inTurn(`thread/${tenantId}`, () => {
      this.waiting += 1;
      return inTurn("threads", start, MAX_THREADS);
    });
  }

  private take(): Worker {
    const [worker, retirement] = [...this.idle].at(-1) ?? [];
    if (worker) {
      clearTimeout(retirement);
      this.idle.delete(worker);
      return worker;
    }
    const started = new Worker(this.entry);
    // An error ends the thread, and a task that it was running hears of it in `runOn`.
    started.on("error", () => {}).once("exit", () => this.idle.delete(started));
    started.unref();
    return started;
  }

  /** One thread stays, since starting one takes longer than most tasks. */
  private giveBack(worker: Worker): void {
    const retire = (): void => {
      if (this.idle.size > 1 && this.idle.delete(worker)) void worker.terminate();
    };
    this.idle.set(worker, setTimeout(retire, IDLE_MS).unref());
  }

  private runOn<Input, Output>(
    worker: Worker,
    { name }: Task<Input, Output>,
    input: Input,
  ): Promise<Output> {
    return new Promise((resolve, reject) => {
      const end = (): void => {
        clearInterval(watch);
        worker.off("message", succeed).off("error", fail);
      };
      const succeed = (output: Output): void => {
        end();
        this.giveBack(worker);
        resolve(output);
      };
      const fail = (error: unknown): void => {
        end();
        void worker.terminate();
        reject(error);
      };
      const watch = setInterval(() => {
        if (this.waiting > 0) fail(stopped());
      }, this.patienceMs);
      worker.on("message", succeed).on("error", fail).postMessage({ name, input });
    });
  }
}

const current = singleton("threads", (): { threads?: Threads } => ({}));

/** The command calls this, since only it knows where the threads' script is. */
export function enableThreads(entry: URL): void {
  current.threads = new Threads(entry);
}

/** Runs a task off the event loop. Outside the command, as in a unit test, it runs in place. */
export async function inThread<Input, Output>(
  tenantId: string,
  task: Task<Input, Output>,
  input: Input,
): Promise<Output> {
  return current.threads ? current.threads.run(tenantId, task, input) : task.run(input);
}

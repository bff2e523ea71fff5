import { expect, it } from "vitest";
import { Threads } from "@/lib/platform/threads";

const SCRIPT = `
  import { parentPort, threadId } from "node:worker_threads";
  parentPort.on("message", ({ name, input }) => {
    if (name === "throw") throw new Error("It broke");
    if (name === "wait") Atomics.wait(input, 0, 0);
    parentPort.postMessage(threadId);
  });`;
const ENTRY = new URL(`data:text/javascript,${encodeURIComponent(SCRIPT)}`);
const task = (name) => ({ name });

/** A "wait" task lasts until its gate is opened. */
function gate() {
  const cell = new Int32Array(new SharedArrayBuffer(4));
  function open() {
    Atomics.store(cell, 0, 1);
    Atomics.notify(cell, 0);
  }
  return { cell, open };
}

it("gives a tenant one thread at a time, and another tenant another", async () => {
  const [threads, { cell, open }] = [new Threads(ENTRY), gate()];
  const waiting = Array.from({ length: 6 }, () => threads.run("a", task("wait"), cell));
  const other = await threads.run("b", task("quick"));
  open();
  const used = new Set(await Promise.all(waiting));
  expect(used.size).toBe(1);
  expect(used).not.toContain(other);
});

it("reports a task that throws, and goes on in a new thread", async () => {
  const threads = new Threads(ENTRY);
  await expect(threads.run("a", task("throw"))).rejects.toThrow("It broke");
  expect(await threads.run("a", task("quick"))).toBeGreaterThan(0);
});

it("stops a long task only when another tenant has no thread", async () => {
  const [threads, { cell, open }] = [new Threads(ENTRY, 20), gate()];
  const outcomes = ["a", "b", "c", "d"].map((tenant) =>
    threads.run(tenant, task("wait"), cell).then(
      () => "finished",
      ({ status }) => status,
    ),
  );
  await threads.run("e", task("quick"));
  open();
  expect((await Promise.all(outcomes)).sort()).toEqual([503, "finished", "finished", "finished"]);
});

import { afterEach, expect, it, vi } from "vitest";
import { Budget } from "@/lib/platform/budget";

afterEach(() => vi.useRealTimers());

async function statusOf(taking) {
  const outcome = taking.then(
    () => "taken",
    ({ status }) => status,
  );
  await vi.runAllTimersAsync();
  return outcome;
}

it("gives any amount to whoever is alone, and still leaves the others their half", async () => {
  vi.useFakeTimers();
  const budget = new Budget(100, "things");
  await budget.take("a", 500);
  expect(await statusOf(budget.take("a", 1))).toBe(429);
  expect(await statusOf(budget.take("b", 50))).toBe("taken");
  expect(await statusOf(budget.take("c", 1))).toBe(503);
});

it("lets the oldest holder grow, so that of two that grow one always finishes", async () => {
  const budget = new Budget(100, "things");
  const [older, newer] = [await budget.take("a", 20), await budget.take("a", 20)];
  older.raiseTo(400);
  expect(() => newer.raiseTo(21)).toThrow("too many things");
  older.lowerTo(0);
  expect(() => newer.raiseTo(400)).not.toThrow();
});

it("admits a waiter that is larger than a share once the others have gone", async () => {
  vi.useFakeTimers();
  const budget = new Budget(100, "things");
  const first = await budget.take("a", 10);
  const large = budget.take("b", 80);
  first.lowerTo(0);
  expect(await statusOf(large)).toBe("taken");
});

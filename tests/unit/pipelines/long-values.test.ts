import { beforeEach, expect, it, vi } from "vitest";
import { inThread } from "@/lib/platform/threads";
import { exposed, redact, rows, run } from "./run-file";

vi.mock("@/lib/platform/threads", { spy: true });
beforeEach(() => {
  vi.mocked(inThread).mockClear();
});

const LONG = `${"word ".repeat(4000)}078-05-1120`;
const tasks = () => vi.mocked(inThread).mock.calls.map(([, { name }]) => name);

it.each([
  ["value", { ref: LONG }],
  ["key", { ref: { [LONG]: 1 } }],
])("examines a long %s in a thread, to its end", async (_, row) => {
  expect(await exposed([row])).toEqual(["ref < ref"]);
  expect(tasks()).toContain("detect-value");
});

it("redacts a long value in a thread", async () => {
  const [{ ref }] = await rows([{ ref: LONG }], [redact("ref")]);
  expect(ref).toBe(LONG.replace("078-05-1120", "[REDACTED:SSN]"));
  expect(tasks()).toContain("redact-value");
});

it("needs no thread for short values", async () => {
  await run([{ ref: "078-05-1120" }], [redact("ref")]);
  expect(tasks()).toEqual([]);
});

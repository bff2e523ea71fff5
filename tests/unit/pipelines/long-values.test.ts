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

it("keeps a pattern that is slow to compile in a thread, for short values too", async () => {
  // Ignoring the case of so wide a range takes the library about a hundredth of a second each.
  const pattern = `staff-\\d+|${"[B-\\x{1E942}]".repeat(70)}`;
  const rules = { patterns: [{ name: "STAFF", pattern, ignoreCase: true }] };
  const { text } = await run([{ ref: "Staff-7" }], [redact("ref")], { rules });
  expect(JSON.parse(text)).toEqual({ ref: "[REDACTED:STAFF]" });
  expect(tasks()).toContain("redact-value");
});

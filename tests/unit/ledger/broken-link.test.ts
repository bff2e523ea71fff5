import fc from "fast-check";
import { expect, it } from "vitest";
import { describeVerdict } from "@/lib/ledger/describe-verdict";
import { TestLog, toText, verify } from "../../support/ledger-bundle";

const OTHER_HASH = "ab".repeat(32);
const advice = (verdict) => describeVerdict(verdict).lines.at(-1);

it("names the entry whose header was edited, and never its neighbour", async () => {
  const edits = fc.constantFrom(
    { action: "view" },
    { occurredAt: "2020-01-01T00:00:00.000Z" },
    { timestamp: "2030-01-01T00:00:00.000Z" },
    { prevHash: OTHER_HASH },
    { prevHash: "genesis", outcome: "denied" },
  );
  const log = new TestLog().events(21);
  await fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 2, max: 15 }),
      edits,
      fc.boolean(),
      async (seq, edit, isPeriod) => {
        const lines = log.lines(isPeriod ? { to: 16, hide: [[17, 21]] } : {});
        Object.assign(lines[seq].header, edit);
        const verdict = await verify(lines);
        expect(verdict).toMatchObject({ brokenReason: "chain_link_mismatch", brokenAtSeq: seq });
        expect(advice(verdict)).toContain(`at entry ${seq}, whose id is event-${seq}.`);
      },
    ),
    { seed: 1, numRuns: 80 },
  );
});

it("names the first of several edited entries, and a last entry whose link was edited", async () => {
  const log = new TestLog().events(9);
  const several = log.lines();
  for (const seq of [3, 4, 7]) several[seq].header.action = "view";
  expect(await verify(several)).toMatchObject({ brokenAtSeq: 3, brokenAtId: "event-3" });
  const last = log.lines();
  last[9].header.prevHash = OTHER_HASH;
  expect(await verify(last)).toMatchObject({ brokenAtSeq: 9, brokenAtId: "event-9" });
});

it.each([
  ["cut short", (lines) => lines.slice(0, 7)],
  ["garbled further on", (lines) => `${toText(lines.slice(0, 7))}{`],
  ["out of order further on", (lines) => lines.toSpliced(7, 1)],
])("says that it can't tell in a file that is also %s", async (_, spoil) => {
  const lines = new TestLog().events(9).lines();
  lines[3].header.action = "view";
  const verdict = await verify(spoil(lines));
  expect(verdict).toMatchObject({
    brokenReason: "chain_link_mismatch",
    brokenAtId: undefined,
    detail: expect.stringContaining("can't show which"),
  });
  expect(advice(verdict)).toContain("at entry 3 or 4.");
});

it("doesn't blame the file for a broken link that was signed", async () => {
  const log = new TestLog().events(3).append({ prevHash: OTHER_HASH }).events(2);
  expect((await verify(log.lines())).detail).toContain("the log was signed like that");
});

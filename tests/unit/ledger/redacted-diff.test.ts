import fc from "fast-check";
import { expect, it } from "vitest";
import { canonicalJson } from "@/lib/ledger/canonical-json";
import { compareSides, readChanges } from "@/lib/ledger/field-changes";
import { changeStates, recordRedactedDiff } from "@/lib/ledger/redacted-diff";
import { defaultRedactor } from "@/lib/pii/redactor";

const [ANN, BOB, EVE] = ["ann@example.com", "bob@example.com", "eve@example.com"];
const MARKER = "[REDACTED:EMAIL]";

/** Each field's state as a reader gets it: from stored text, with keys in canonical order. */
function record({ before = null, after = null, changes = null }) {
  const sent = { before, after, changes };
  const redacted = Object.fromEntries(
    Object.entries(sent).map(([name, value]) => [name, defaultRedactor.json(value)]),
  );
  const diff = recordRedactedDiff(sent, redacted);
  const stored = JSON.parse(canonicalJson(redacted));
  const fields = [...compareSides(stored), ...readChanges(stored.changes).fields];
  const statesWith = (known) =>
    Object.fromEntries(fields.map((field) => [field.path, changeStates(known)(field)]));
  return { diff, states: statesWith(diff), statesUnrecorded: statesWith(undefined) };
}

it.each([
  ["two sides", (a, b) => ({ before: { email: a }, after: { email: b } }), "email"],
  ["a nested path", (a, b) => ({ before: { u: { m: a } }, after: { u: { m: b } } }), "u.m"],
  ["a list", (a, b) => ({ before: { cc: [EVE, a] }, after: { cc: [EVE, b] } }), "cc"],
  ["a list of objects", (a, b) => ({ before: [{ m: a }], after: [{ m: b }] }), "0.m"],
  ["bare values", (a, b) => ({ before: a, after: b }), ""],
  ["a sentence", (a, b) => ({ before: { t: `Ask ${a}` }, after: { t: `Ask ${b}` } }), "t"],
  ["a key", (a, b) => ({ before: { [a]: "admin" }, after: { [b]: "admin" } }), MARKER],
  ["a key of nothing", (a, b) => ({ before: { [a]: {} }, after: { [b]: {} } }), MARKER],
  ["an odd key", (a, b) => ({ before: { "a/~b": a }, after: { "a/~b": b } }), "a/~b"],
  ["from and to", (from, to) => ({ changes: { email: { from, to } } }), "email"],
  ["from and to beside a note", (from, to) => ({ changes: { m: { from, to }, why: "x" } }), "m"],
  ["a named field", (a, b) => ({ changes: [{ field: "m", oldValue: a, newValue: b }] }), "m"],
  ["whole objects", (a, b) => ({ changes: { old: { m: a }, new: { m: b } } }), "m"],
])("tells a change from none in %s", (_, event, path) => {
  const changed = record(event(ANN, BOB));
  expect(changed.states).toEqual({ [path]: "changed" });
  expect(changed.statesUnrecorded).toEqual({ [path]: "unknown" });
  expect(record(event(ANN, ANN)).states).toEqual({ [path]: "unchanged" });
  expect(record(event(MARKER, MARKER)).states).toEqual({ [path]: "unknown" });
  expect(record(event(MARKER, BOB)).states).toEqual({ [path]: "unknown" });
});

it("keeps a dotted key apart from a nested one", () => {
  const { diff } = record({
    before: { "a.b": ANN, a: { b: ANN } },
    after: { "a.b": ANN, a: { b: BOB } },
  });
  expect(diff).toEqual({ changed: ["/after/a/b"], unchanged: ["/after/a.b"] });
});

it("records nothing where the stored sides already differ", () => {
  expect(record({ before: { m: ANN, n: 1 }, after: { m: null, n: 1 } }).diff).toBeNull();
});

it("doesn't read a list of two as a before and an after", () => {
  const changes = { roles: ["admin", "billing"] };
  expect(readChanges(changes)).toEqual({ fields: [], rest: changes });
});

it("stays small under a long key, and calls what doesn't fit unknown", () => {
  const side = (email) => ({
    ["k ".repeat(2000)]: Object.fromEntries(Array.from({ length: 100 }, (_, n) => [n, email])),
  });
  const { diff, states } = record({ before: side(ANN), after: side(BOB) });
  expect(JSON.stringify(diff).length).toBeLessThan(34_000);
  expect(new Set(Object.values(states))).toEqual(new Set(["changed", "unknown"]));
});

it("calls two sides unchanged exactly when they were sent equal, and stores no value", () => {
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(ANN, BOB, "x", 1),
      fc.array(tie("tree"), { minLength: 1, maxLength: 2 }),
      fc.dictionary(fc.constantFrom("a", "b/", "__proto__", ANN), tie("tree"), { minKeys: 1 }),
    ),
  }));
  fc.assert(
    fc.property(tree, fc.nat(6), (value, nth) => {
      const text = JSON.stringify(value);
      let seen = 0;
      const edited = text.replace(/ann@/g, (found) => (seen++ === nth ? "eve@" : found));
      const { diff, states } = record({ before: JSON.parse(text), after: JSON.parse(edited) });
      expect(Object.values(states)).not.toContain("unknown");
      expect(Object.values(states).includes("changed")).toBe(edited !== text);
      expect(JSON.stringify(diff)).not.toContain("@");
    }),
    { seed: 1, numRuns: 500 },
  );
});

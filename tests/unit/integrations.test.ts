import fc from "fast-check";
import { expect, it } from "vitest";
import { allowedFacts } from "@/lib/ai/narratives/build-prompt";
import { maskFor } from "@/lib/ai/narratives/hide-customer";
import { AuditEvent } from "@/lib/audit/event";
import { defaultRedactor } from "@/lib/pii/redactor";
import { genericFields, githubFields, readPayload } from "@/lib/webhooks/inbound/read-delivery";

const RUNS = { seed: 8, numRuns: 300 };
const maskOf = (attributes) =>
  maskFor(defaultRedactor, { customerId: "c-1", attributes: [attributes] });

it("makes a valid event with clean ids of any inbound payload", () => {
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.string({ unit: "binary" }),
    fc.constant("x/".repeat(900)),
  );
  const keys = fc.constantFrom(
    "action",
    "entityType",
    "entityId",
    "userId",
    "subjects",
    "timestamp",
    "outcome",
    "sender",
    "repository",
    "id",
    "login",
  );
  const payloads = fc.dictionary(keys, fc.oneof(value, fc.dictionary(keys, value)));
  const check = (sent) => {
    const payload = readPayload(Buffer.from(JSON.stringify(sent)), null);
    for (const fields of [genericFields(payload), githubFields(payload, new Headers())]) {
      const { action, entityType, entityId = "" } = AuditEvent.parse(fields);
      expect(action + entityType + entityId).toMatch(/^[a-zA-Z0-9._-]+$/);
    }
  };
  fc.assert(fc.property(payloads, check), RUNS);
});

it("lets no attribute into a prompt, wherever in a trace it is repeated", () => {
  const keys = fc.constantFrom(
    "id",
    "offerId",
    "feature",
    "value",
    "contribution",
    "reason",
    "decision",
    "other",
  );
  const leaves = fc.constantFrom(
    "Exampleton",
    "lives in EXAMPLETON.",
    48213,
    "earns 48,213",
    "if town_exampleton",
    "fine",
    0.5,
  );
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 3 },
      leaves,
      fc.array(tie("tree"), { maxLength: 3 }),
      fc.dictionary(keys, tie("tree"), { maxKeys: 3 }),
    ),
  }));
  const mask = maskOf({ town: "Exampleton", income: 48213 });
  const check = (trace) => {
    expect(JSON.stringify(allowedFacts(trace, mask))).not.toMatch(/exampleton|48,?213/i);
  };
  fc.assert(
    fc.property(
      fc.record({ result: tree, offers: tree, contributions: tree, policyReasons: tree }),
      check,
    ),
    RUNS,
  );
});

it("hides a value only where it stands alone, in any script", () => {
  const { text } = maskOf({ age: 42, sex: "f", town: "東京", land: "Österreich" });
  expect(
    text("42y, f: offer 142 for 東京都, ÖSTERREICH").replaceAll("[REDACTED:CUSTOMER]", "#"),
  ).toBe("#y, #: offer 142 for #都, #");
});

it("hides the rest of a value that the redactor takes a part of", () => {
  const note = "Carer at carer@example.com since spring";
  expect(maskOf({ note }).text(`Noted: ${note}`)).toBe("Noted: [REDACTED:CUSTOMER]");
});

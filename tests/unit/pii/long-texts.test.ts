import fc from "fast-check";
import { expect, test } from "vitest";
import { toWords } from "@/lib/pii/context";
import { redactBuiltIn } from "@/lib/pii/redact-built-in";
import { defaultRedactor } from "@/lib/pii/redactor";

const RUNS = { seed: 15, numRuns: 400 };

const piece = fc.oneof(
  { arbitrary: fc.stringMatching(/^\d{6,13}$/), weight: 4 },
  { arbitrary: fc.constantFrom(",", " ", ", ", "\n", ";", "-", " ".repeat(70)), weight: 4 },
  fc.constantFrom("тел", "電話", "call me ", " home", "order ", " x12", " a@b.co", "please ring "),
);

test("the shortcut for long texts finds what the full check finds, also in a second pass", () => {
  const property = fc.property(fc.array(piece, { minLength: 60, maxLength: 120 }), (pieces) => {
    const uncued = new Set();
    let text = pieces.join("");
    for (let pass = 0; pass < 2; pass += 1) {
      const expected = redactBuiltIn(text, new Set(), undefined, undefined);
      expect(redactBuiltIn(text, new Set(), undefined, undefined, uncued)).toBe(expected);
      text = expected;
    }
  });
  fc.assert(property, RUNS);
});

test("a phone is found among thousands of numbers that are none", () => {
  const amid = (middle) =>
    ["1234567,".repeat(500), middle, "1234567,".repeat(500)].join(" ".repeat(70));
  expect(defaultRedactor.text(amid("tel 7654321"))).toBe(amid("tel [REDACTED:PHONE]"));
});

test("any one character is read as Unicode's classes and cases say", () => {
  const differing = Array.from({ length: 1 << 16 }, (_, unit) => String.fromCharCode(unit)).filter(
    (one) => toWords(one) !== one.toLowerCase().replace(/[^\p{L}\p{M}\d]/gu, ""),
  );
  expect(differing).toEqual([]);
});

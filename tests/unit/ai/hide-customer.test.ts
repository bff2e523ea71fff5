import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { allowedFacts } from "@/lib/ai/narratives/build-prompt";
import { maskFor } from "@/lib/ai/narratives/hide-customer";
import { defaultRedactor } from "@/lib/pii/redactor";

const maskOf = (attributes, known = {}) =>
  maskFor(defaultRedactor, { customerId: "c-1", attributes: [attributes], ...known });
const sent = (attributes, text, known) =>
  maskOf(attributes, known).text(text).replaceAll("[REDACTED:CUSTOMER]", "#");

describe("an attribute is hidden", () => {
  it.each([
    [{ balance: 1234.5 }, "Has $1,234.50.", "Has $#."],
    [{ balance: 1234.5 }, "1.234,50 € or 1 234,50 € or CHF 1’234.50", "# € or # € or CHF #"],
    [{ balance: 1234.5 }, "about $1,235, $1,234 or 1.2k", "about $#, $# or #k"],
    [{ balance: 1234.5 }, "١٬٢٣٤٫٥٠ and １２３４．５", "# and #"],
    [{ balance: "$1,234.50" }, "balance 1234.5", "balance #"],
    [{ balanceCents: 123450 }, "$1,234.50", "$#"],
    [{ income: 250000 }, "₹2,50,000, 2.5 lakh or 25万", "₹#, # lakh or #万"],
    [{ overdraft: -250 }, "$250, (250.00) or −250", "$#, (#) or −#"],
    [{ utilisation: 0.87 }, "87%, 87 percent, %87, .87 or 0,870", "#%, # percent, %#, # or #"],
    [{ utilisation: 0.8734 }, "87.3% or 0.87", "#% or #"],
    [{ utilisation: "87%" }, "ratio 0.87", "ratio #"],
    [{ scores: [610, 720] }, "610,720 and 610 720", "#,# and # #"],
    [{ gender: "female" }, "genderFemale", "gender#"],
    [{ gender: "female" }, "GENDERFEMALE isFemaleFlag females", "GENDER# is#Flag #s"],
    [{ job: "Self-employed" }, "jobSelfEmployed, self_employed", "job#, #"],
    [{ town: "Zürich" }, "ZURICH, Zu\u0308rich", "#, #"],
    [{ since: "2019-03-04" }, "04.03.2019, 3/4/2019, March 4, 2019, 4 Mar 2019", "#, #, #, #"],
    [
      { state: "OR" },
      "Lives in OR; state: or; state_or; stateOr",
      "Lives in #; state: #; state_#; state#",
    ],
    [{ defaults: 0 }, "Has 0 defaults", "Has # defaults"],
    [{ smoker: true }, "smoker=true, smoker: Yes, smokerTrue", "smoker=#, smoker: #, smoker#"],
    [
      { is_insured: false },
      "isInsured is false; is_insured = no",
      "isInsured is #; is_insured = #",
    ],
  ])("%j in %j", (attributes, text, wanted) => {
    expect(sent(attributes, text)).toBe(wanted);
  });

  it("as any locale writes it", () => {
    const locales = ["en", "de", "fr", "de-CH", "en-IN", "pt-BR", "sv", "ar-EG", "fa", "bn", "ja"];
    const check = (cents, locale, style) => {
      const value = cents / 100;
      const text = value.toLocaleString(locale, { style, currency: "EUR" });
      expect(sent({ value }, `Was ${text} then`)).not.toMatch(/\p{Nd}/u);
    };
    const given = [
      fc.integer({ min: -9_999_999, max: 9_999_999 }),
      fc.constantFrom(...locales),
      fc.constantFrom("decimal", "currency", "percent"),
    ];
    fc.assert(fc.property(...given, check), { seed: 20261224, numRuns: 500 });
  });

  it("where a long reason is cut", () => {
    expect(sent({ town: "Exampleton" }, `${"x ".repeat(997)}Exampleton`)).not.toContain("Exam");
  });
});

describe("the policy's own words stay", () => {
  it.each([
    [{ defaults: 0, state: "OR" }, "Ratio must be 0.35 or less"],
    [{ smoker: true, insured: false }, "A true copy, and no smoker or insured note"],
    [{ defaults: "0", age: 35 }, "Below 0.35, or 0,35, and under 1,035"],
    [{ state: "IN", smoker: "no", grade: "A" }, "A score in a band with no state or region"],
    [{ gender: "male", ratio: 0.87, tier: "T1" }, "Offers for female staff of 1 year, up to 87.5"],
  ])("beside %j: %s", (attributes, text) => {
    expect(sent(attributes, text)).toBe(text);
  });

  it("beside a customer whose id is a number", () => {
    expect(sent({}, "Customer 35 is over 0.35", { customerId: "35" })).toBe(
      "Customer # is over 0.35",
    );
  });
});

describe("a weight", () => {
  const attributes = { defaults: 0, cards: 1, ratio: 0.35, age: 42, income: 52000, note: "" };
  const weights = (contributions) =>
    Object.fromEntries(
      allowedFacts({ contributions }, maskOf(attributes)).contributions.map(Object.values),
    );

  it("stays when it only happens to equal an attribute", () => {
    const given = { defaults: 0, tenure: 1, history: 0.35, region: 42 };
    expect(weights(given)).toEqual(given);
  });

  it("stays when its name shares only a filler with the attribute's", () => {
    const mask = maskOf({ has_mortgage: 1, num_cards: 2, score: 7 });
    expect([mask.isAttribute(1, "has_defaults"), mask.isAttribute(2, "numLoans")]).toEqual([
      false,
      false,
    ]);
    expect([mask.isAttribute(1, "mortgage"), mask.isAttribute(7, "risk_score")]).toEqual([
      true,
      true,
    ]);
  });

  it("is withheld when it is the feature's value in the wrong place", () => {
    expect(weights({ ratio: 0.35, customerAge: 42, salary: 52000 })).toEqual({});
  });
});

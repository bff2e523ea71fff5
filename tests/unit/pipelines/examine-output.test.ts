import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compute, drop, exposed, filter, hash, mask, redact, rename, run } from "./run-file";

const SSN = "078-05-1120";
const ANN = "ann@example.com";

/** 600 rows like `usual`, of which the 450th is `odd`. */
const withOdd = (odd, usual = { ref: "A7" }) => Array(600).fill(usual).with(449, odd);

describe("a run reports", () => {
  it.each([
    ["a value in a late row", { ref: SSN }, "ref"],
    ["a value inside prose", { ref: `She gave ${SSN} by phone` }, "ref"],
    ["the end of a long value", { ref: `${"word ".repeat(5000)}${SSN}` }, "ref"],
    ["a late item of a list", { ref: [...Array(300).fill("A7"), ANN] }, "ref"],
    ["a nested value", { ref: "A7", a: [{ b: [[ANN]] }] }, "a.b"],
    ["a number", { ref: 4111111111111111 }, "ref"],
    ["JSON inside text", { ref: '{"ssn":"078051120"}' }, "ref"],
    ["a key", { ref: "A7", seen: { [ANN]: 3 } }, "seen"],
    ["a key at the top", { ref: "A7", [ANN]: null }, ANN],
    ["a value that only its key gives away", { ref: "A7", cvv: 123 }, "cvv"],
    ["a value that its label gives away", { f: [{ key: "ssn", value: "078051120" }] }, "f.value"],
  ])("%s", async (_, odd, field) => {
    expect(await exposed(withOdd(odd))).toEqual([`${field} < ${field}`]);
  });

  it("what it examined, what it found and where, and never the value", async () => {
    const { examined } = await run(withOdd({ ref: SSN, n: [1, 2] }));
    expect(examined).toEqual({
      values: 602,
      exposedFields: 1,
      found: [{ field: "ref", types: ["SSN"], values: 1, first: "line 450" }],
    });
  });

  it("a value under its new name, and a part that is copied from it", async () => {
    expect(await exposed(withOdd({ ref: SSN }), [rename("ref", "x")])).toEqual(["x < ref"]);
    const copy = [compute("x", "left(ref, 8)"), drop("ref")];
    expect(await exposed(withOdd({ ref: SSN }), copy)).toEqual(["x < ref"]);
  });

  it("what a formula puts together", async () => {
    const parts = [{ a: "ann", b: "example.com" }];
    expect(await exposed(parts, [compute("x", "a & '@' & b")])).toEqual(["x < a"]);
  });

  it("what Redact leaves in a late row", async () => {
    const given = withOdd({ email: "ann at example dot com" }, { email: ANN });
    expect(await exposed(given, [redact("email")])).toEqual(["email < email"]);
  });

  it("a type that the tenant keeps in its own log, with or without Redact", async () => {
    const rules = { disabledTypes: ["EMAIL"] };
    const given = [{ ref: `Write to ${ANN}` }];
    expect(await exposed(given, [], { rules })).toEqual(["ref < ref"]);
    expect(await exposed(given, [redact("ref")], { rules })).toEqual(["ref < ref"]);
  });

  it("what a tenant's own pattern finds", async () => {
    const rules = { patterns: [{ name: "STAFF", pattern: "EMP-\\d{4}" }] };
    expect(await exposed(withOdd({ ref: "EMP-1234" }), [], { rules })).toEqual(["ref < ref"]);
  });

  it("the members of an object with a personal name", async () => {
    const given = [{ email: ANN, name: { first: "Ann" } }];
    expect(await exposed(given, [hash("email")])).toEqual(["name.first < name.first"]);
  });

  it("a field that comes after thousands of others", async () => {
    const many = Array.from({ length: 6000 }, (_, at) => ({ [`k${at}`]: 1 }));
    expect(await exposed([...many, { x: SSN, lastName: "Example" }])).toEqual([
      "x < x",
      "lastName < lastName",
    ]);
  });

  it("how many fields there are when it can't list them all", async () => {
    const row = Object.fromEntries(Array.from({ length: 150 }, (_, at) => [`k${at}`, ANN]));
    const done = await run([row]);
    expect([done.exposed.length, done.examined.exposedFields]).toEqual([100, 150]);
  });

  it("an SSN wherever it is put", async () => {
    const wrap = fc.constantFrom(
      (value) => ["A7", value],
      (value) => ({ inner: value }),
      (value) => (typeof value === "string" ? { [value]: 1 } : value),
    );
    const check = async (at, wraps) => {
      const ref = wraps.reduce((value, next) => next(value), SSN);
      const given = Array(700).fill({ ref: "A7" }).with(at, { ref });
      expect(await exposed(given)).toEqual([expect.stringMatching(/^ref/)]);
    };
    const places = [fc.nat(699), fc.array(wrap, { maxLength: 4 })];
    await fc.assert(fc.asyncProperty(...places, check), { seed: 20261224, numRuns: 40 });
  });
});

describe("a run reports nothing", () => {
  it.each([
    ["hashed", hash("ref")],
    ["masked", mask("ref")],
    ["redacted", redact("ref")],
    ["dropped", drop("ref")],
    ["filtered out", filter("ref = 'A7'")],
  ])("of a value that is %s", async (_, transform) => {
    for (const ref of [SSN, ANN, "+44 20 7946 0958"])
      expect(await exposed(withOdd({ ref }), [transform])).toEqual([]);
  });

  it("of its own hashes and masks, also under another name", async () => {
    const given = Array.from({ length: 500 }, (_, at) => ({ token: `t${at}`, email: ANN }));
    const transforms = [hash("token"), mask("email"), rename("email", "to")];
    expect(await exposed(given, transforms)).toEqual([]);
  });
});

import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { JsonText, objectJson } from "@/lib/ledger/json-text";
import { JsonParser, parseJson } from "@/lib/ledger/parse-json";
import { storedJson } from "@/lib/ledger/stored-json";

const seeded = { seed: 15, numRuns: 500 };
const piece = fc.constantFrom(...'{}[]:,"\\ \n01-.eatu', "true", "null", '"a"', '{"a":', "[1,");
const almostJson = fc.array(piece, { maxLength: 8 }).map((pieces) => pieces.join(""));
const anyText = fc.oneof(almostJson, fc.json({ stringUnit: "binary" }));

function inSteps(text, characters, options) {
  const parser = new JsonParser(text, options);
  let steps = 1;
  while (!parser.advance(characters)) steps += 1;
  return Object.assign(parser, { steps });
}

function outcomeOf(parse) {
  try {
    return JSON.stringify(parse());
  } catch (error) {
    return error.message;
  }
}

test("steps of any size give the same value, or the same error", () => {
  const property = fc.property(anyText, fc.nat(20), (text, characters) => {
    expect(outcomeOf(() => inSteps(text, characters).result)).toBe(
      outcomeOf(() => parseJson(text)),
    );
  });
  fc.assert(property, { ...seeded, numRuns: 2000 });
});

test("a step ends soon after its characters, also deep inside one value", () => {
  expect(inSteps(`{"a":[[${Array(10_000).fill("{}")}]]}`, 300).steps).toBeGreaterThan(90);
});

describe("free-form members", () => {
  const freeForm = { names: ["data"], maxValues: 1000 };
  const many = (count) => Array(count).fill("{ }").join(", ");

  test("a large one is text that reads as the value would, and isn't counted", () => {
    const odd = '{"a":1,"a":2,"big":12345678901234567890,"float":1e20,"__proto__":"\\u0000"}';
    const text = `{"records":[{"data":[${odd},${many(300)}]},{"data":[1]}],"other":[${many(300)}]}`;
    const { result, values, freeValues } = inSteps(text, 50, { freeForm });
    expect(result.records[0].data).toBeInstanceOf(JsonText);
    expect(result.records[1].data).toEqual([1]);
    expect(objectJson(result.records[0])).toBe(JSON.stringify(parseJson(text).records[0]));
    expect(JSON.stringify(result)).toBe(JSON.stringify(parseJson(text)));
    expect({ values, freeValues }).toEqual({ values: 308, freeValues: 1 });
  });

  test("one of too many values is still checked, and what follows it is read", () => {
    const data = `[${many(2000)}]`;
    expect(inSteps(`{"data":${data},"next":[1]}`, 50, { freeForm }).result).toEqual({
      data: new JsonText(data),
      next: [1],
    });
    expect(() => inSteps(`{"data":[${many(2000)},]}`, 50, { freeForm })).toThrow(
      "Expected a value",
    );
  });
});

test("whatever is stored fills exactly its own member of an answer, on one line", () => {
  const property = fc.property(anyText, (stored) => {
    const answer = objectJson({ first: 1, stored: storedJson(stored), last: 2 });
    let expected = stored;
    try {
      expected = JSON.parse(stored);
    } catch {}
    expect(JSON.parse(answer)).toEqual({ first: 1, stored: expected, last: 2 });
    expect(answer).not.toMatch(/[\r\n]/);
  });
  fc.assert(property, { ...seeded, numRuns: 3000 });
});

import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { findInText } from "@/lib/dsar/find-in-text";
import { followNames } from "@/lib/retention/names/follow-names";

const SEEDED = { seed: 20261224, numRuns: 300 };

describe("following a hold's names", () => {
  const id = fc.integer({ min: 1, max: 6 }).map(String);
  const email = id.map((one) => `p${one}@example.com`);
  const sources = fc.array(fc.array(fc.record({ id, email }), { maxLength: 6 }), { maxLength: 3 });

  it("finds every name beside the subject, and a second look finds no more", () => {
    fc.assert(
      fc.property(fc.oneof(id, email), sources, (subject, links) => {
        const names = followNames([subject], links);
        const beside = links.flat().filter((link) => [link.id, link.email].includes(subject));
        expect(names).toEqual(expect.arrayContaining(beside.flatMap(Object.values)));
        expect([names[0], followNames(names, links)]).toEqual([subject, names]);
      }),
      SEEDED,
    );
  });

  it("takes a UUID in capitals for the row that the database gave", () => {
    const uuid = "0b0e7a52-aaaa-4bbb-8ccc-000000000001";
    expect(followNames([uuid.toUpperCase()], [[{ id: uuid, email: "a@example.com" }]])).toEqual([
      uuid.toUpperCase(),
      uuid,
      "a@example.com",
    ]);
  });
});

describe("finding names in a stored file", () => {
  async function* cut(text, size) {
    for (let at = 0; at < text.length; at += size) yield text.slice(at, at + size);
  }
  const find = async (text, name, { size = 1000, bareIds = true } = {}) =>
    (await findInText(cut(text, size), [name], { bareIds })).has(name);

  const asEscape = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;

  it("finds a value of CSV or JSON wherever the file is cut", async () => {
    const name = fc.oneof(fc.string({ unit: "grapheme", minLength: 1 }), fc.emailAddress());
    const writers = fc.constantFrom(
      (value) => JSON.stringify({ a: 1, subjects: ["x", value] }),
      (value) => `["${value.split("").map(asEscape).join("")}"]`,
      (value) => `a,b\r\n1,"${value.replaceAll('"', '""')}"`,
    );
    await fc.assert(
      fc.asyncProperty(
        name,
        writers,
        fc.integer({ min: 1, max: 9 }),
        async (value, write, size) => {
          expect(await find(write(value), value, { size, bareIds: false })).toBe(true);
        },
      ),
      SEEDED,
    );
  });

  it.each([
    ["30", "30", true],
    ['{"id": 30}', "30", true],
    ["a\t30\tb", "30", true],
    ["130,301,30.5,10:30:00,2026-01-30", "30", false],
    ["Write to <A@Example.com>.", "a@example.com", true],
    ['"line\\na@example.com"', "a@example.com", true],
    ["ba@example.com,a@example.community", "a@example.com", false],
    ['"JOS\\u00C9@example.com"', "josé@example.com", true],
    ["jose\u0301@example.com", "josé@example.com", true],
    ['"eu\\/30"', "eu/30", true],
    ['"ΟΔΟΣ"', "ΟΔΟΣ", true],
  ])("in %s, for %s, gives %s", async (text, name, isFound) => {
    for (const size of [1, 4, 1000]) expect(await find(text, name, { size })).toBe(isFound);
  });

  it("takes no number for an id where ids are always text", async () => {
    expect(await find('{"seq":30,"entries":[[1,30]]}', "30", { bareIds: false })).toBe(false);
  });
});

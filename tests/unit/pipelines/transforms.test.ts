import { createHash, createHmac } from "node:crypto";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readJson } from "@/lib/pipelines/rows/read-json";
import { jsonOf } from "@/lib/pipelines/rows/value";
import { writeCsv } from "@/lib/pipelines/targets/write-download";
import { compute, drop, exposed, filter, hash, mask, redact, rename, rows, run } from "./run-file";

const SEEDED = { seed: 20261221, numRuns: 300 };
const sha = (text, algorithm = "sha256") => createHash(algorithm).update(text).digest("hex");
const csv = async (content, transforms, options) =>
  (await run(content, transforms, { write: writeCsv, ...options })).text.slice(1);

describe("what no transform touches", () => {
  it("keeps a CSV file's zeros, digits, spaces and kinds of empty", async () => {
    const file = `zip,id,pad,bare,quoted,debt,said\n007,12345678901234567890, a ,,"",-1.50,'tis\n`;
    expect(await csv(file)).toBe(
      `"zip","id","pad","bare","quoted","debt","said"\r\n"007","12345678901234567890"," a ",,"","-1.50","'tis"\r\n`,
    );
    expect(await rows(file)).toMatchObject([{ zip: "007", bare: "", quoted: "" }]);
    expect(await rows(file, [], { bareNulls: true })).toMatchObject([{ bare: null, quoted: "" }]);
  });

  it("stays text where it starts like a formula, in the header too", async () => {
    expect(await csv("=a,b,c,d\n=1+1,+1 555,-2+3,@SUM(A1)\n")).toBe(
      `"'=a","b","c","d"\r\n"'=1+1","'+1 555","'-2+3","'@SUM(A1)"\r\n`,
    );
  });

  it("keeps JSON's numbers, nulls, key order and lists of records", async () => {
    const line = `{"items":[{"sku":1.10}],"2":12345678901234567890123,"1":-0,"e":1E400,"n":null,"s":"","z":"\\u0000","__proto__":{"a":true}}\n`;
    expect((await run(`# Orders\n${line}${line}`)).text).toBe(line + line);
  });

  it("comes back from any JSON as it was", () => {
    const check = (value) =>
      jsonOf(readJson(JSON.stringify(value, null, 1))) === JSON.stringify(value);
    fc.assert(fc.property(fc.jsonValue({ stringUnit: "binary" }), check), SEEDED);
  });
});

describe("a transform", () => {
  it("hashes with each algorithm, plain or keyed, and leaves nothing as nothing", async () => {
    const row = { a: "x", b: "x", c: "x", d: "x", e: 42, f: null, g: "" };
    const transforms = [
      hash("a", "e", "f", "g"),
      { ...hash("b"), algorithm: "sha512" },
      { ...hash("c"), algorithm: "md5" },
      { ...hash("d"), keyed: true },
    ];
    const d = createHmac("sha256", "key").update("x").digest("hex");
    expect(await rows([row], transforms)).toEqual([
      { ...row, a: sha("x"), b: sha("x", "sha512"), c: sha("x", "md5"), d, e: sha("42") },
    ]);
  });

  it("masks by each value's format, and redacts free text", async () => {
    const row = {
      a: ["ann@example.com", "415-555-0132", "Ann"],
      b: { "ann@example.com": 1 },
      note: "Mail ann@example.com",
      password: "hunter",
      id: 7,
    };
    expect(await rows([row], [mask("a", "b"), redact("note", "password", "id")])).toEqual([
      {
        a: ["a***@example.com", "(***) ***-0132", "***"],
        b: "***",
        note: "Mail [REDACTED:EMAIL]",
        password: "[REDACTED:SECRET]",
        id: 7,
      },
    ]);
  });

  it("drops, renames in place, filters and computes, in order", async () => {
    const transforms = [
      filter("total >= 10"),
      compute("domain", "split(email, '@', 2)"),
      rename("email", "contact"),
      hash("contact"),
      drop("total"),
    ];
    const file = "email,total,plan\nann@example.com,12,pro\nbob@example.org,9,free\n";
    expect(await csv(file, transforms)).toBe(
      `"contact","plan","domain"\r\n"${sha("ann@example.com")}","pro","example.com"\r\n`,
    );
    expect((await run(file, transforms)).counts).toMatchObject({ read: 2, filtered: 1 });
  });

  it("reaches a path in objects, lists and keys with dots, in the rows that have it", async () => {
    const given = [
      { id: 1 },
      { user: { email: "a" }, "user.email": "b" },
      { user: [{ email: "c" }, {}] },
      { user: null },
    ];
    expect(await rows(given, [hash("user.email")])).toEqual([
      { id: 1 },
      { user: { email: sha("a") }, "user.email": sha("b") },
      { user: [{ email: sha("c") }, {}] },
      { user: null },
    ]);
    expect(
      await rows(
        [{ user: { email: "a", age: 3 } }],
        [rename("user.email", "email"), hash("email")],
      ),
    ).toEqual([{ user: { age: 3 }, email: sha("a") }]);
  });
});

describe("a run stops", () => {
  const FILE = "Email,plan\nann@example.com,pro\n";
  const ANN = "ann@example.com";

  it.each([
    ["at a typo", FILE, [hash("Emial")], 'The source has no field "Emial"'],
    ["at a typo, with no rows", "Email,plan\n", [drop("Emial")], 'no field "Emial"'],
    ["at another letter case", FILE, [mask("email")], 'no field "email"; it has "Email"'],
    ["at a typo in a formula", FILE, [filter("true or pln = 1")], 'no field "pln", at position 9'],
    ["at a typo in a rename", FILE, [rename("Emial", "x"), hash("x")], 'no field "Emial"'],
    [
      "at a field that no row has",
      [{ email: ANN }, { id: 1 }],
      [filter("false"), hash("emial")],
      'no field "emial"',
    ],
    [
      "at a typo in a path",
      [{ user: { email: ANN } }],
      [hash("user.mail")],
      'no field "user.mail"',
    ],
    [
      "at a name from before a rename",
      FILE,
      [rename("Email", "x"), hash("Email")],
      "since transform 1 renames",
    ],
    ["at a name from after a rename", FILE, [hash("x"), rename("Email", "x")], 'no field "x"'],
    [
      "at a dropped field",
      FILE,
      [drop("Email"), compute("x", "Email")],
      "since transform 1 drops it",
    ],
    [
      "at a part of a computed copy",
      [{ u: { email: ANN } }],
      [compute("x", "u"), hash("x.email")],
      "as one value",
    ],
    [
      "at a row that spells a field otherwise",
      [{ email: "a" }, { "E-Mail ": ANN }],
      [hash("email")],
      /"E-Mail " looks like "email".*\(line 2\)/,
    ],
    [
      "at a parent that is spelled otherwise",
      [{ u: { email: "a" } }, { U: { email: ANN } }],
      [drop("u.email")],
      '"U.email" looks like',
    ],
    [
      "at another spelling before a rename",
      [{ email: "a" }, { EMAIL: ANN }],
      [rename("email", "x"), hash("x")],
      '"EMAIL" looks like',
    ],
    [
      "at a spelling that is renamed too late",
      [{ email: "a" }, { Email: ANN }],
      [hash("email"), rename("Email", "x")],
      '"Email" looks like',
    ],
    [
      "at another spelling of a filter's field",
      [{ out: true }, { Out: true }],
      [filter("not out")],
      '"Out" looks like',
    ],
    ["at a repeated column", `email,email\na,${ANN}\n`, [hash("email")], '"email#2" looks like'],
    [
      "at text in place of an object",
      [{ u: { email: "a" } }, { u: ANN }],
      [hash("u.email")],
      '"u" holds a plain value',
    ],
    [
      "at text beside a key with a dot in a list",
      [{ u: [{ email: "a" }, ANN] }],
      [hash("u.email")],
      '"u" holds a plain value',
    ],
    ["at a rename onto another field", FILE, [rename("Email", "plan")], 'a field "plan" already'],
    [
      "at a value that a formula can't take",
      FILE,
      [compute("x", "Email * 2")],
      "not a number at position 7 (line 2)",
    ],
    ["at a filter that is no question", FILE, [filter("Email")], "neither true nor false"],
    [
      "at a second header in another order",
      `${FILE}plan,email\npro,${ANN}\n`,
      [hash("Email")],
      "Line 3 is a second header",
    ],
    ["at a broken row", `${FILE}${ANN},pro,more\nb,free\n`, [], "Line 3 can't be read"],
  ])("%s", async (_, content, transforms, message) => {
    const error = await run(content, transforms).catch((thrown) => thrown);
    expect(error.message).toMatch(message);
    expect(error.message).not.toContain(ANN);
  });

  it("not once each spelling is named, or broken rows may be skipped", async () => {
    const given = [{ email: "a" }, { Email: "b" }];
    expect(await rows(given, [hash("email", "Email")])).toEqual([
      { email: sha("a") },
      { Email: sha("b") },
    ]);
    expect(await rows(given, [rename("Email", "email"), hash("email")])).toEqual([
      { email: sha("a") },
      { email: sha("b") },
    ]);
    const { counts } = await run(`${FILE}a,b,c\nb,free\n`, [], { skipUnreadable: true });
    expect(counts).toMatchObject({ read: 2, skipped: 1 });
  });
});

describe("the warning of untouched fields", () => {
  const ROW = {
    id: 1,
    email: "ann@example.com",
    firstName: "Ann",
    x: "+1 415 555 0132",
    plan: "pro",
    code: "A7",
  };
  const rest = drop("firstName", "x");

  it("goes by names and by values, also in a late row", async () => {
    const late = [...Array(600).fill({ id: 1 }), { ...ROW, more: { y: "bob@example.com" } }];
    expect(await exposed(late)).toEqual([
      "email < email",
      "firstName < firstName",
      "x < x",
      "more.y < more.y",
    ]);
  });

  it("follows a rename, and a copy that is made before the hash", async () => {
    expect(await exposed([ROW], [rest, rename("email", "a")])).toEqual(["a < email"]);
    expect(
      await exposed(
        [ROW],
        [rest, compute("a", "lower(email)"), compute("b", "a"), hash("email", "a")],
      ),
    ).toEqual(["b < email"]);
    expect(await exposed([ROW], [rest, hash("email"), compute("a", "code"), mask("code")])).toEqual(
      ["a < code"],
    );
    expect(
      await exposed(
        [ROW],
        [rest, compute("a", "isEmpty(email)"), hash("email"), compute("b", "email")],
      ),
    ).toEqual([]);
  });

  it("is not silenced by redacting a name", async () => {
    expect(await exposed([ROW], [redact("email", "firstName", "x")])).toEqual([
      "firstName < firstName",
    ]);
  });

  it("is given whenever an address gets through, whatever the transforms", async () => {
    const name = fc.constantFrom("a", "A", "b", "u", "u.a", "c");
    const transform = fc.oneof(
      ...[hash, drop, redact].map((kind) => name.map(kind)),
      fc.tuple(name, name).map((names) => rename(...names)),
      fc.tuple(name, name).map((names) => compute(...names)),
    );
    const secret = fc.constant("ann@example.com");
    const inner = fc.record({ a: secret }, { requiredKeys: [] });
    const row = fc.record(
      {
        a: secret,
        A: secret,
        b: fc.constant(1),
        u: fc.oneof(inner, secret, fc.array(inner)),
        "u.a": secret,
      },
      { requiredKeys: [] },
    );
    const pathsTo = (value, path = []) => {
      if (typeof value !== "object" || value === null)
        return String(value).includes("ann@") ? [path.join(".")] : [];
      return Object.entries(value).flatMap(([key, member]) =>
        pathsTo(member, Array.isArray(value) ? path : [...path, key]),
      );
    };
    let completed = 0;
    const check = async (given, transforms) => {
      const done = await run(given, transforms).catch(
        (error) => expect(error.code).toBe("transform_failed") && undefined,
      );
      if (!done) return;
      completed += 1;
      const leaked = done.text
        .split("\n")
        .filter(Boolean)
        .flatMap((line) => pathsTo(JSON.parse(line)));
      expect(done.exposed.map(({ field }) => field)).toEqual(
        expect.arrayContaining([...new Set(leaked)]),
      );
    };
    const pipelines = [
      fc.array(row, { minLength: 2, maxLength: 3 }),
      fc.array(transform, { minLength: 1, maxLength: 4 }),
    ];
    await fc.assert(fc.asyncProperty(...pipelines, check), { ...SEEDED, numRuns: 2000 });
    expect(completed).toBeGreaterThan(200);
  });
});

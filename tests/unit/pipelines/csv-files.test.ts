import { describe, expect, it } from "vitest";
import { writeCsv } from "@/lib/pipelines/targets/write-download";
import { exposed, mask, rows, run } from "./run-file";

const HEADER = "id,name,email,plan\n";
const GOOD = "1,Ann,ann@example.com,pro\n2,Bob,bob@example.com,free\n3,Cy,cy@example.com,\n";

describe("a row with the wrong number of cells", () => {
  const MISSHAPEN = [
    ["too few", "4,dee@example.com,pro\n", 3],
    ["too many, of which the last is empty", "4,Example, Dee,dee@example.com,\n", 5],
  ];

  it.each(MISSHAPEN)("stops the run: %s", async (_, row, cells) => {
    await expect(run(HEADER + GOOD + row + GOOD, [mask("email")])).rejects.toThrow(
      `Line 5 can't be read: The row has ${cells} cells, but the header has 4`,
    );
    await expect(run(HEADER + row)).rejects.toThrow("Line 2 can't be read");
  });

  it.each(MISSHAPEN)("can be skipped: %s", async (_, row) => {
    const done = await run(HEADER + GOOD + row, [], { skipUnreadable: true });
    expect(done.counts).toMatchObject({ read: 3, skipped: 1 });
    expect(done.text).not.toContain("dee@");
  });

  it("can be let through, and is then warned of and examined", async () => {
    const file = `id,ref,email,plan\n1,a,,pro\n4,dee@example.com,pro\n`;
    const done = await run(file, [mask("email")], { allowUnevenRows: true });
    expect(done.warnings).toEqual([expect.stringMatching(/^1 row .* line 3/)]);
    expect(done.exposed).toEqual([{ field: "ref", from: "ref" }]);
  });

  it("is judged against the other rows where all end in a delimiter", async () => {
    const ended = GOOD.replaceAll("\n", ",\n");
    expect(await rows(HEADER + ended)).toEqual(await rows(HEADER + GOOD));
    expect(await rows(HEADER.replace("\n", ",,\n") + GOOD)).toEqual(await rows(HEADER + GOOD));
    await expect(run(`${HEADER}${ended}4,dee@example.com,pro,\n`)).rejects.toThrow("Line 5");
  });

  it("doesn't take the header's place", async () => {
    const file = "name,email\nExample, Dee,dee@example.com\n";
    await expect(run(file)).rejects.toThrow("Line 2 can't be read");
  });
});

describe("a file with no header", () => {
  it.each([
    ["an email", "Ann,ann@example.com\nBob,bob@example.com\n"],
    ["one row", "Ann;078-05-1120\n"],
    ["one column", "ann@example.com\nbob@example.com\n"],
    ["numbers", "1,Ann,Oslo\n2,Bob,Rome\n"],
    ["codes", "C-17\tAnn\nC-18\tBob\n"],
    ["dates", "Ann,12.03.1985\nBob,01.11.1990\n"],
    ["dates in rising order", "Ann,2019-03-04,2020-05-06\nBob,2018-01-02,2021-07-08\n"],
    ["a year", "Ann,1985\nBob,1990\n"],
    ["full names", "Ann Example,Oslo\nBob Sample,Rome\n"],
    ["a value that comes again", "Ann,gold\nBob,free\nCy,gold\n"],
    ["a value that could name a column", "ann@example.com,mobile\nbob@example.com,fax\n"],
    ["an empty last cell", "Ann,ann@example.com,\nBob,bob@example.com,x\nCy,cy@example.com,y\n"],
  ])("is known by %s", async (_, file) => {
    const done = await run(file);
    const lines = file.split("\n").slice(0, -1);
    expect(done.text.trim().split("\n").map(JSON.parse)).toEqual(
      lines.map((line) =>
        Object.fromEntries(line.split(/[,;\t]/).map((cell, at) => [`column ${at + 1}`, cell])),
      ),
    );
    expect(done.warnings).toEqual([expect.stringContaining("no header")]);
  });

  it("has its first person masked like the rest", async () => {
    const file = "People\n\nAnn,ann@example.com\nBob,bob@example.com\n";
    const { text } = await run(file, [mask("column 1", "column 2")], { write: writeCsv });
    expect(text).toBe(
      `\uFEFF"column 1","column 2"\r\n"***","a***@example.com"\r\n"***","b***@example.com"\r\n`,
    );
  });

  it("says so when a transform names a field", async () => {
    await expect(run("Ann,1\nBob,2\n", [mask("name")])).rejects.toThrow("having no header");
  });

  it("is warned of where it can't be told, until the source says which", async () => {
    const file = "Ann,Oslo\nBob,Rome\n";
    expect((await run(file)).warnings).toEqual([expect.stringContaining("may be a row of data")]);
    expect(await run(file, [], { header: true })).toMatchObject({
      warnings: [],
      counts: { read: 1 },
    });
    expect(await run(file, [], { header: false })).toMatchObject({
      warnings: [],
      counts: { read: 2 },
    });
  });

  it("is warned of where one value could name a column", async () => {
    expect((await run("Ann,Manager\nBob,Clerk\n")).warnings).toHaveLength(1);
    expect((await run("Name,City\nBob,Rome\n")).warnings).toEqual([]);
  });

  it("may begin with Excel's line for the delimiter", async () => {
    expect(await rows("sep=;\nAnn;1\n")).toEqual([{ "column 1": "Ann", "column 2": "1" }]);
  });

  it("has its header examined when the source insists on one", async () => {
    expect(await exposed("ann@example.com,x\n", [], { header: true })).toEqual([
      "ann@example.com < ann@example.com",
    ]);
  });
});

it.each([
  "First Name,Last Name\nAnn Marie,Van Example\n",
  "region,2023,2024\nNorth,1200,1900\nSouth,2023,1400\n",
  "Artikel;2024-01;2024-02\nStuhl;3;4\n",
  "Kunde,Umsatz\nAnn,12\nBob,14\n",
  "m1,m2\n1,2\n",
  "col1,col2\nval1,val2\n",
  "farbe,stadt\nRot,Oslo\n",
  "Account Manager,Sales Region\nAnn Example,New England\n",
  "address1,address2\nFlat1,Road2\n",
])("takes the first line of %j for its header", async (file) => {
  const done = await run(file);
  const names = file.split("\n")[0].split(/[,;]/);
  expect(Object.keys(JSON.parse(done.text.split("\n")[0])).sort()).toEqual(names.sort());
  expect(done.warnings).toEqual([]);
});

describe("a Total row", () => {
  const FILE = "item,city,amount\nChair,Oslo,10\nDesk,Rome,20\n";

  it.each(["Total,,30\n", "Grand total:,,$30.00\n\n", ",Summe,30"])(
    "is left out at the end, with a warning: %j",
    async (total) => {
      const done = await run(FILE + total);
      expect(done.text).toBe((await run(FILE)).text);
      expect(done.counts).toMatchObject({ read: 2, skipped: 1 });
      expect(done.warnings).toEqual([expect.stringMatching(/^Line 4 looks like a total/)]);
    },
  );

  it("is data where rows follow, where it has text, or where the source keeps it", async () => {
    const filler = "Lamp,Oslo,1\n".repeat(497);
    expect(await rows(`${FILE}${filler}Total,,30\nLamp,Oslo,1\n`)).toHaveLength(501);
    expect(await rows(`${FILE}Total,Paris,30\n`)).toHaveLength(3);
    expect(await rows(`${FILE}Total,,30\n`, [], { keepTotalRow: true })).toHaveLength(3);
  });
});

describe("the spreadsheet guard", () => {
  const written = async (value) =>
    (await run(`id,v\n1,"${value}"\n`, [], { write: writeCsv })).text.split('"').at(-2);

  it.each(["+5", "-5", "+1.5e3", "-.5", "-1,234.50", "-1.234,50", "-1 234,50", "+1'234", "+5%"])(
    "leaves %s as it is",
    async (value) => expect(await written(value)).toBe(value),
  );

  it.each(["+5+5", "-1-1", "+A1", "=5", "+5\n=1", "-5e", "+1 555 0132", "@5"])(
    "keeps %j from being a formula",
    async (value) => expect(await written(value)).toBe(`'${value}`),
  );
});

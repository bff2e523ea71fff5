import { describe, expect, it } from "vitest";
import { mask, rows, run } from "./run-file";

const namesIn = ({ text }) => Object.keys(JSON.parse(text.split("\n")[0])).sort();

describe("a header stays the header", () => {
  it.each([
    "2023,2024\n10,20\n30,40\n",
    "Gebiet,2024,2023\nNord,10,20\nWest,30,40\n",
    "region,01/2024,02/2024\nNorth,10,20\nSouth,30,40\n",
    "id,1,2,3\n7,4,5,4\n8,2,5,1\n",
    "name,email,owner@example.com\nAnn,ann@example.com,yes\nBob,bob@example.com,no\n",
    "e-mail,email@work\nann@example.com,ann@example.org\n",
  ])("in %j", async (file) => {
    expect(namesIn(await run(file))).toEqual(file.split("\n")[0].split(",").sort());
  });

  it("when a transform names one of its cells", async () => {
    const done = await run("Kunde,36,38,40\nAnn,1,2,3\nBob,4,5,6\n", [mask("Kunde")]);
    expect(namesIn(done)).toEqual(["36", "38", "40", "Kunde"]);
    expect(done.warnings).toEqual([expect.stringContaining("may be a row of data")]);
  });

  it("but not when that cell stands beside a person's email", async () => {
    const file = "Ann,ann@example.com\nBob,bob@example.com\n";
    await expect(run(file, [mask("Ann")])).rejects.toThrow("having no header");
  });

  it("below a title that reads like one", async () => {
    const file = "Customer,Account\nVorn,Ort,Farbe\nAnn,Oslo,Rot\nBob,Rome,Blau\n";
    expect(namesIn(await run(file))).toEqual(["Farbe", "Ort", "Vorn"]);
  });
});

it("says so when it takes the first row of a file with no header for a title", async () => {
  const { warnings } = await run("Ann\nBob,1\nCy,2\n", [], { header: false });
  expect(warnings).toEqual([expect.stringContaining("taken for a title, and left out: 1")]);
});

describe("a last row that is called Total", () => {
  it.each([
    "Shell,381,10\nBP,213,20\nTotal,237,30\n",
    "Shell,381,10\nBP,213,20\nTotal,,\n",
    "Shell,0,0\nBP,0,0\nTotal,0,0\n",
    "Shell,381,10\nTotal,381,10\n",
    "Lee,2019-03-04,1\nKim,2020-05-06,1\nSum,2021-07-08,2\n",
  ])("is kept, with a warning, when it isn't the sum of the others: %j", async (body) => {
    const done = await run(`company,a,b\n${body}`);
    expect(done.counts).toMatchObject({ read: body.split("\n").length - 1, skipped: 0 });
    expect(done.warnings).toEqual([expect.stringMatching(/may be a total.* kept/)]);
  });

  it.each([
    "A;0.1;\nB;0.2;\nTotal;0.3;\n",
    "A;1.234,50 €;2\nB;-34,25 €;\nC;;3\nSumme;1.200,25 €;5\n",
    "A;$1,000;x\nB;($250.50);y\nTotal;$749.50;-\n",
  ])("is left out when it is: %j", async (body) => {
    expect((await run(`company;amount;note\n${body}`)).counts.skipped).toBe(1);
  });
});

describe("a row that differs from the others by empty cells at its end", () => {
  const FILE = "id,name,email,plan\n1,Ann,ann@example.com,pro\n2,Bob,bob@example.com,free\n";

  it.each([
    ["3,Cy,cy@example.com\n", { email: "cy@example.com", plan: "" }],
    ["3,Cy\n", { email: "", plan: "" }],
    ["3,Cy,unknown,pro,,\n", { email: "unknown", plan: "pro" }],
    ["3,Cy,cy@example.com,pro,,\n", { email: "cy@example.com", plan: "pro" }],
  ])("is read, with a warning: %j", async (row, rest) => {
    for (const options of [{}, { skipUnreadable: true }]) {
      expect((await rows(FILE + row, [], options))[2]).toEqual({ id: "3", name: "Cy", ...rest });
      expect((await run(FILE + row, [], options)).warnings).toEqual([
        expect.stringMatching(/^1 row .* line 4/),
      ]);
    }
  });

  it.each(["Cy,cy@example.com,pro\n", "3,cy@example.com\n", "3,4,Cy,cy@example.com,\n"])(
    "stops the run when a value belongs in another column: %j",
    (row) => expect(run(FILE + row)).rejects.toThrow("Line 4 can't be read"),
  );

  it("stops a careful run when the preview had no such row", async () => {
    const filler = "1,Ann,ann@example.com,pro\n".repeat(600);
    const careful = { stopOnLateFinds: true };
    await expect(run(`${FILE}${filler}3,Cy\n`, [], careful)).rejects.toThrow(/Nothing.*line 604/);
    await run(`${FILE}${filler}3,Cy\n`, [], { ...careful, allowUnevenRows: true });
    await run(`${FILE}3,Cy\n${filler}3,Cy\n`, [], careful);
  });
});

import { button, dialog, download, field, fileOf, rowsOf } from "./actions";
import { expect, test } from "./fixtures";
import { inspect } from "./inspect";

const region = (page, name) => page.getByRole("region", { name, exact: true });
const node = (page, name) => page.getByRole("list", { name: "Flow" }).getByRole("button", { name });

test("an SSN beyond the preview is named on the run, and before the download", async ({
  page,
  tenant: _,
}) => {
  const lines = Array(600).fill("=A1,A7\n").with(449, "+5,078-05-1120\n");
  await page.goto("/pipelines/new");
  await field(page, "Name").fill("Refunds");
  await field(page, "File to upload").setInputFiles(fileOf("a.csv", `sum,ref\n${lines.join("")}`));
  await expect(page.getByText("Nothing personal was noticed in the first 200 rows")).toBeVisible();
  await expect(page.getByText("No field that looks personal leaves untouched")).toBeHidden();

  const sum = rowsOf(page, "Before and after").first();
  await expect(sum).toHaveText("sum=A1'=A1");
  await node(page, "Target").click();
  await page.getByLabel("Guard against spreadsheet formulas").uncheck();
  await expect(sum).toHaveText("sum=A1=A1");

  await button(page, "Save and run").click();
  await expect(region(page, "Runs")).toContainText("left untouched: ref (SSN at line 451)");
  await expect(region(page, "Runs")).toContainText("Every value that left was examined");
  await button(page, "Download").click();
  await expect(dialog(page)).toContainText("ref (SSN at line 451)");
  const link = page.getByRole("link", { name: "Download anyway" });
  await inspect(page, link);
  expect((await download(link)).text).toContain('"=A1","A7"\r\n"+5","078-05-1120"');
});

test("a first row that may be data is asked about, and can be read as data", async ({
  page,
  tenant: _,
}) => {
  await page.goto("/pipelines/new");
  await field(page, "Name").fill("People");
  await field(page, "File to upload").setInputFiles(fileOf("a.csv", "Ann,Oslo\nBob,Rome\n"));
  await expect(region(page, "Preview")).toContainText("may be a row of data");
  await expect(page.getByText("No field that looks personal leaves untouched")).toBeHidden();
  await button(page, "Save and run").click();
  await expect(dialog(page)).toContainText("may be a row of data");
  await button(dialog(page), "Keep editing").click();
  await field(page, "First row of a CSV file").selectOption("Data: the file has no header");
  await expect(rowsOf(page, "Before and after").first()).toHaveText("column 1AnnAnn");
});

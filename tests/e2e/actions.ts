import { readFile } from "node:fs/promises";

export const AUDIT_LOG = "/settings/audit-log";

export const button = (within, name) => within.getByRole("button", { name, exact: true });
export const field = (within, name) => within.getByLabel(name, { exact: true });
export const dialog = (page) => page.getByRole("dialog");
export const copyable = (within, name) =>
  within.getByRole("figure", { name, exact: true }).locator("pre");

export const rowsOf = (within, name) =>
  within.getByRole("table", { name, exact: true }).locator("tbody tr");

/** The text of each row's cells, without the lines that only a narrow screen adds. */
export const cellsOf = (rows) =>
  rows.evaluateAll((all) =>
    all.map((row) => [...row.cells].map((cell) => cell.firstChild?.textContent)),
  );

export const fileOf = (name, content) => ({
  name,
  mimeType: "application/octet-stream",
  buffer: Buffer.from(content),
});

export async function download(control) {
  const [started] = await Promise.all([control.page().waitForEvent("download"), control.click()]);
  return { name: started.suggestedFilename(), text: await readFile(await started.path(), "utf8") };
}

export async function confirm(page, verb) {
  // The dialog before it may still be open, with a field of its own.
  await button(dialog(page), verb).waitFor();
  await dialog(page).getByRole("textbox").fill(verb.toLowerCase());
  await button(dialog(page), verb).click();
}

export async function chooseImport(page, file) {
  await button(page, "Import").click();
  await field(page, "File to import").setInputFiles(file);
}

/** On the public page. Returns the verdict's region. */
export async function checkBundle(page, file) {
  await field(page, "Bundle").setInputFiles(file);
  await button(page, "Check bundle").click();
  return page.getByRole("region", { name: "Verdict" });
}

import { parse } from "csv-parse/sync";
import { AUDIT_LOG, button, cellsOf, dialog, download, field, rowsOf } from "./actions";
import { expect, test } from "./fixtures";

const entries = (page) => rowsOf(page, "Audit entries");
const invoice = (action, more) => ({ action, entityType: "invoice", ...more });

test("Verify says intact, then names the entry that a superuser edited", async ({
  page,
  server,
  tenant,
}) => {
  const [, edited] = await tenant.record(invoice("sent"), invoice("paid"), invoice("closed"));
  await page.goto(AUDIT_LOG);
  await button(page, "Verify").click();
  await expect(dialog(page)).toContainText("Intact: the log is as it was recorded.");
  await button(page, "Done").click();

  const edit = "UPDATE audit_logs SET action = 'voided' WHERE tenant_id = $1 AND id = $2";
  await tenant.sql(edit, edited.id);
  await button(page, "Verify").click();
  await expect(dialog(page)).toContainText("Broken: an entry was changed after it was recorded.");
  await dialog(page)
    .getByRole("link", { name: `Open entry ${edited.seq}` })
    .click();
  await expect(page.getByRole("dialog", { name: "voided" })).toContainText(edited.integrityHash);

  await page.goto("/settings/api-keys");
  await expect(
    page.getByText(`The audit log fails verification at entry ${edited.seq}`),
  ).toBeVisible();

  await server.run(["resume", "--tenant", tenant.id, "--reason", "Looked into"]);
  await page.reload();
  await expect(page.getByRole("main").getByRole("status").first()).toContainText(
    `The audit log has an old break at entry ${edited.seq}`,
  );
});

test("filters and the open entry survive a reload, and the export follows them", async ({
  page,
  tenant,
}) => {
  await tenant.record(
    invoice("paid", { outcome: "denied", userId: "u1", entityName: "=blue" }),
    invoice("paid", { outcome: "denied", userId: "u1", entityName: "green" }),
    invoice("paid", { outcome: "denied", userId: "u2", entityName: "blue" }),
    invoice("paid", { userId: "u1", entityName: "blue" }),
    invoice("sent", { outcome: "denied", userId: "u1", entityName: "blue" }),
  );
  await page.goto(AUDIT_LOG);
  await field(page, "Action").selectOption("paid");
  await field(page, "Outcome").selectOption("denied");
  await button(page, "More").click();
  await field(page, "User ID").fill("u1");
  await button(page, "Apply").click();
  await expect(entries(page)).toHaveCount(2);
  await field(page, "Search").fill("blue");
  await expect(entries(page)).toHaveCount(1);
  await button(page, "paid").press("Enter");
  await expect(page).toHaveURL(/entry=/);

  await page.reload();
  await expect(dialog(page)).toContainText("=blue");
  await page.keyboard.press("Escape");
  await expect(entries(page)).toHaveCount(1);
  await expect(field(page, "Search")).toHaveValue("blue");
  await expect(field(page, "Action")).toHaveValue("paid");

  await button(page, "Export").click();
  const csv = await download(button(page, "Download"));
  expect(csv.name).toMatch(/^audit-log-.*\.csv$/);
  expect(parse(csv.text, { bom: true, columns: true })).toMatchObject([{ entityName: "'=blue" }]);
  await button(page, "Export").click();
  await page.getByRole("radio", { name: "JSON" }).check();
  const json = await download(button(page, "Download"));
  expect(JSON.parse(json.text).data).toMatchObject([{ entityName: "=blue" }]);

  await button(page, "Clear filters").click();
  await expect(field(page, "Search")).toHaveValue("");
  await expect(page).toHaveURL(AUDIT_LOG);
});

test("paging, the order, a bar of the chart and typed dates change the rows", async ({
  page,
  tenant,
}) => {
  await tenant.record(
    ...Array.from({ length: 52 }, () => invoice("late", { occurredAt: "2024-03-20T10:00:00Z" })),
    invoice("early", { occurredAt: "2024-02-01T20:00:00Z" }),
  );
  await page.goto(`${AUDIT_LOG}?source=api`);
  await expect(entries(page).first()).toContainText("early");
  await field(page, "Order").selectOption("Last occurred");
  await expect(entries(page).first()).toContainText("late");
  await button(page, "Next page").click();
  await expect(page.getByText("51–53 of 53")).toBeVisible();
  await expect(button(page, "Next page")).toBeDisabled();

  await page.getByRole("button", { name: /: 1 entry$/ }).click();
  await expect(entries(page)).toHaveText([/early/]);
  const time = entries(page).locator("time").first();
  await expect(time).toHaveText("Feb 2, 2024, 05:00:00");
  await expect(time).toHaveAttribute("title", "2024-02-01 20:00:00.000 UTC");

  await button(page, "Dates").click();
  await field(page, "From").fill("2024-03-20T19:00");
  await field(page, "To").fill("2024-03-20T19:00");
  await button(page, "Apply").click();
  await expect(page.getByText("1–50 of 52")).toBeVisible();
});

test("an entry shows what changed, field by field", async ({ page, tenant }) => {
  const shapes = [
    { plan: { from: "free", to: "team" } },
    { plan: { old: "free", new: "team" } },
    [{ field: "plan", oldValue: "free", newValue: "team" }],
    { before: { plan: "free" }, after: { plan: "team" } },
  ];
  await tenant.record(
    invoice("update", {
      // Also the name of a route beside /audit-logs/{id}.
      id: "verify",
      before: { seats: 1, limits: { daily: 10, burst: 5 }, trial: true },
      after: { seats: "1", limits: { daily: 20, burst: 5 }, note: null },
      changes: { reason: "upgrade" },
    }),
    ...shapes.map((changes, at) => invoice(`shape${at}`, { changes })),
  );
  const shown = (table) => expect.poll(async () => (await cellsOf(rowsOf(page, table))).sort());
  await page.goto(`${AUDIT_LOG}?entry=verify`);
  await shown("Before and after").toEqual([
    ["limits.daily", "10", "20"],
    ["note", "not set", "null"],
    ["seats", "1", '"1"'],
    ["trial", "true", "not set"],
  ]);
  await shown("Changes").toEqual([["reason", "upgrade"]]);
  await button(page, "Show 1 unchanged field").click();
  await shown("Before and after").toContainEqual(["limits.burst", "5", "5"]);

  for (const at of shapes.keys()) {
    await button(page, "Close").click();
    await button(page, `shape${at}`).click();
    await shown("Changes").toEqual([["plan", "free", "team"]]);
  }
  await page.keyboard.press("Escape");
  await expect(button(page, "shape3")).toBeFocused();
});

test("markup in stored fields stays text", async ({ page, tenant }) => {
  const markup = (name) => `<b data-planted>${name}</b>`;
  const names = ["action", "entityType", "userName", "userId", "entityName", "userAgent"];
  await tenant.record({
    ...Object.fromEntries(names.map((name) => [name, markup(name)])),
    after: { [markup("label")]: markup("after") },
    metadata: { note: markup("metadata") },
  });
  await page.goto(AUDIT_LOG);
  await expect(entries(page).first()).toContainText(markup("userName"));
  await entries(page).first().click();
  for (const name of [...names, "label", "after", "metadata"]) {
    await expect(dialog(page)).toContainText(markup(name));
  }
  await expect(page.locator("[data-planted]")).toHaveCount(0);
});

test("erased parts and removal notices are explained", async ({ page, tenant }) => {
  const [{ id }] = await tenant.record(invoice("paid"));
  // Only the showing is under test, so the row needn't verify.
  await tenant.sql(
    "UPDATE audit_logs SET actor_salt = NULL, removal = $3 WHERE tenant_id = $1 AND id = $2",
    id,
    JSON.stringify({ entries: [[2, 5]], actor: [[7, 7]], content: [], authority: 9 }),
  );
  await page.goto(AUDIT_LOG);
  await entries(page).filter({ hasText: "(erased)" }).click();
  await expect(dialog(page)).toContainText("Who did this is no longer stored.");
  await expect(dialog(page)).toContainText("a removal that entry 9 ordered");
  await expect(dialog(page)).toContainText("Deleted whole: entries 2–5");
});

import { button, dialog } from "./actions";
import { expect, test } from "./fixtures";

const AUDIT_LOG = "/settings/audit-log";
const offers = (count) =>
  Array.from({ length: count }, () => ({ action: "update", entityType: "offer" }));
const edit = (tenant, seq) =>
  tenant.sql("UPDATE audit_logs SET action = 'x' WHERE tenant_id = $1 AND seq = $2", seq);

test("damage after a resumption is a new alarm, in the banner and the Verify dialog", async ({
  page,
  server,
  tenant,
}) => {
  await tenant.record(...offers(60));
  await tenant.api("POST", "/audit-logs/checkpoint");
  await edit(tenant, 37);
  await server.run(["resume", "--tenant", tenant.id, "--reason", "Looked into"]);
  await page.goto(AUDIT_LOG);
  await expect(page.getByText("The audit log has an old break at entry 37")).toBeVisible();

  await edit(tenant, 40);
  await button(page, "Verify").click();
  await expect(dialog(page)).toContainText(/entry 40 doesn't match.*This is new damage/);
  await expect(dialog(page).getByRole("link", { name: "Open entry 40" })).toBeVisible();
  await button(page, "Done").click();
  await expect(page.getByText("The audit log fails verification at entry 40")).toBeVisible();
});

test("an old break that version 0.1.0 stored doesn't claim a check of every entry", async ({
  page,
  tenant,
}) => {
  await tenant.record(...offers(5));
  const stored = { detail: "Entry 3 was changed.", brokenAtSeq: 3, resumedSince: true };
  await tenant.sql(
    `INSERT INTO audit_alarms VALUES ($1, 'verification', now(), $2)
     ON CONFLICT (tenant_id, checker) DO UPDATE SET fault = $2`,
    JSON.stringify(stored),
  );
  await page.goto(AUDIT_LOG);
  await expect(page.getByText("there may be other damage")).toBeVisible();
  await expect(page.getByText("a check of every entry")).toBeHidden();
});

test("an export that finds a break takes the page's 'intact' away, and offers its bundle", async ({
  page,
  tenant,
}) => {
  await tenant.record(...offers(10));
  await tenant.api("POST", "/audit-logs/checkpoint");
  await tenant.api("GET", "/audit-logs/verify");
  await page.goto("/evidence");
  await expect(page.getByText("Intact when verified")).toBeVisible();
  await edit(tenant, 7);
  await button(page, "New export").click();
  await page.getByRole("radio", { name: "HIPAA" }).check();
  await button(page, "Start export").click();
  await expect(page.getByText("The log failed verification")).toBeVisible();
  await expect(page.getByText("The audit log fails verification at entry 7")).toBeVisible();
  await expect(page.getByText("Intact when verified")).toBeHidden();
  await button(page, "Bundle").click();
  await expect(page.getByText("Verifiable bundle")).toBeVisible();
});

test("the diff tells a redacted change from none, and from one that can't be told", async ({
  page,
  tenant,
}) => {
  const [ann, bob, marker] = ["ann@example.com", "bob@example.com", "[REDACTED:EMAIL]"];
  await tenant.record({
    id: "takeover",
    action: "update",
    entityType: "account",
    before: { email: ann, backup: ann, billing: marker },
    after: { email: bob, backup: ann, billing: marker },
    changes: { roles: ["admin", "billing"] },
  });
  await page.goto(`${AUDIT_LOG}?entry=takeover`);
  const rows = (name) => page.getByRole("table", { name, exact: true }).locator("tbody tr");
  await expect(rows("Before and after")).toHaveText([
    /^billing.*can't be told whether this changed/,
    /^email.*Changed\. Both values are redacted/,
  ]);
  await expect(button(page, "Show 1 unchanged field")).toBeVisible();
  await expect(rows("Changes")).toHaveText(['roles["admin","billing"]']);
});

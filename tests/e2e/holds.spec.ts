import { asSuperuser, createDatabase } from "../support/superuser";
import { button, dialog, field } from "./actions";
import { expect, test } from "./fixtures";
import { inspect } from "./inspect";

const daysAgo = (days) => new Date(Date.now() - days * 86_400_000).toISOString();

test("the hold form shows whom it matched, and the pages name a connector that is away", async ({
  page,
  tenant,
  server,
}) => {
  const url = await createDatabase(server.databaseUrl);
  await asSuperuser(
    url,
    `CREATE TABLE customers (id integer PRIMARY KEY, email text);
     INSERT INTO customers VALUES (30, 'held@example.com')`,
  );
  const connector = { name: "Shop", type: "postgres", authConfig: { url } };
  const path = `/connectors/${(await tenant.api("POST", "/connectors", connector)).id}`;
  await tenant.api("PATCH", path, await tenant.api("POST", `${path}/discover`));
  await tenant.api("POST", "/interactions", {
    records: ["30", "30", "31"].map((customerId) => ({
      customerId,
      type: "visit",
      occurredAt: daysAgo(60),
    })),
  });

  await page.goto("/legal-holds?new=hold");
  const match = dialog(page).getByRole("region", { name: "What it would hold" });
  await field(page, "Subject (optional)").fill("hled@example.com");
  await expect(match).toContainText("This subject matched nobody");
  await field(page, "Subject (optional)").fill("Held@example.com");
  await expect(match).toContainText(/would hold 2 records.*held@example.com, 30.*Shop/);
  await field(page, "Interactions").uncheck();
  await expect(match).toContainText("Kairn has nothing for this hold to keep yet");
  await field(page, "Interactions").check();
  await inspect(page, match.getByText("Also known to"));
  await field(page, "Name").fill("Dispute");
  await field(page, "Reason").fill("Notice from counsel");
  await button(page, "Place hold").click();
  await expect(page.getByRole("region", { name: "Active" })).toContainText(/Other names\s*30/);

  const database = new URL(url).pathname.slice(1);
  await asSuperuser(server.databaseUrl, `ALTER DATABASE ${database} ALLOW_CONNECTIONS false`);
  const policy = { dataClass: "interactions", retentionDays: 30 };
  await tenant.api("POST", "/admin/retention-configs", policy);
  const warning = page.getByText("Can't be asked for names: Shop");
  for (const address of ["/legal-holds", "/overview", "/settings/retention"]) {
    await page.goto(address);
    await expect(warning).toBeVisible();
  }
  await inspect(page, page.getByText("1 due, and kept until a connector answers"));
});

test("the decisions policy counts the stored exports that it would purge, and asks first", async ({
  page,
  tenant,
}) => {
  const { requestId } = await tenant.api("POST", "/dsar", { requestType: "export", subjectId: 1 });
  await expect
    .poll(async () => (await tenant.api("GET", `/dsar/${requestId}`)).status)
    .toBe("completed");
  await tenant.sql("UPDATE dsar_exports SET created_at = $2 WHERE tenant_id = $1", daysAgo(60));
  await page.goto("/settings/retention");
  await button(page, "Edit Decision traces").click();
  await field(page, "Days to keep").fill("30");
  await expect(dialog(page)).toContainText("This would purge 1 stored export of privacy requests");
  await button(page, "Save").click();
  await expect(dialog(page)).toHaveAccessibleName("Purge 1 stored export of privacy requests?");
});

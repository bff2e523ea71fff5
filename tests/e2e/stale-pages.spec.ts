import { OPERATOR } from "@/lib/audit/actor";
import { createUser } from "@/lib/identity/users";
import { withTenantScope } from "@/lib/platform/database/tenant-scope";
import { startProvider } from "../support/openid-provider";
import { outsideDatabase } from "../support/privacy";
import { startReceiver } from "../support/receiver";
import { button, confirm, dialog, field } from "./actions";
import { expect, test } from "./fixtures";
import { inspect } from "./inspect";

const changes = (page) => page.getByRole("list", { name: "What was changed" });
const toggle = (page, name) => page.getByRole("switch", { name });

async function secondTab(page) {
  const other = await page.context().newPage();
  await other.goto(page.url());
  return other;
}

/** Coming back to a tab reads everything again, behind the edit that is under way. */
async function comeBack(page, path) {
  const read = page.waitForResponse((answer) => new URL(answer.url()).pathname.endsWith(path));
  await page.evaluate(() => dispatchEvent(new Event("visibilitychange")));
  await (await read).finished();
}

test("an earlier tab neither undoes a pipeline's Mask nor runs a Replace unasked", async ({
  page,
  tenant,
  server,
}) => {
  const lake = await outsideDatabase(server.databaseUrl, "CREATE TABLE people (email text)");
  const connector = { name: "Lake", type: "postgres", authConfig: { url: lake.url } };
  const { id: connectorId } = await tenant.api("POST", "/connectors", connector);
  const { id } = await tenant.api("POST", "/pipelines", {
    name: "People",
    source: { type: "records", dataClass: "metrics" },
    transforms: [],
    target: { type: "download", format: "csv" },
  });
  const path = `/pipelines/${id}`;
  await page.goto(path);
  await expect(button(page, "Saved")).toBeVisible();

  await tenant.api("PATCH", path, {
    target: { type: "postgres", connectorId, table: "people", mode: "replace" },
  });
  await button(page, "Run").click();
  await expect(changes(page)).toContainText("replace");
  expect((await tenant.api("GET", `${path}/runs`)).total).toBe(0);
  await button(page, "Load the latest").click();
  await button(page, "Run").click();
  await expect(dialog(page)).toContainText("Replace the rows of people?");

  await tenant.api("PATCH", path, { transforms: [{ type: "mask", fields: ["customerId"] }] });
  await confirm(page, "Replace");
  await expect(dialog(page)).toContainText("was changed after you read it");
  await button(page, "Cancel").click();

  await field(page, "Name").fill("Mine");
  await button(page, "Save").click();
  await expect(changes(page)).toContainText("mask");
  await expect(field(page, "Name")).toHaveValue("Mine");
  expect(await tenant.api("GET", path)).toMatchObject({
    name: "People",
    transforms: [{ type: "mask" }],
    lastRun: null,
  });
});

test("redaction rules that another tab saved are shown before they can be replaced", async ({
  page,
  tenant,
}) => {
  const stored = () => tenant.api("GET", "/pii/rules");
  await page.goto("/settings/redaction");
  await toggle(page, "Strict mode").check();

  const other = await secondTab(page);
  await other.getByRole("switch").first().uncheck();
  await button(other, "Save rules").click();
  await expect(other.getByText("Saved.")).toBeVisible();

  await comeBack(page, "/pii/rules");
  await button(page, "Save rules").click();
  await expect(changes(page)).toContainText("Switched off: (none) →");
  await expect(toggle(page, "Strict mode")).toBeChecked();
  expect(await stored()).toMatchObject({ strict: false, disabledTypes: [expect.any(String)] });
  await inspect(page, changes(page));

  await button(page, "Keep mine").click();
  await button(page, "Save rules").click();
  await expect(page.getByText("Saved.")).toBeVisible();
  expect(await stored()).toMatchObject({ strict: true, disabledTypes: [] });

  await comeBack(other, "/pii/rules");
  await expect(toggle(other, "Strict mode")).toBeChecked();
  await expect(other.getByText("Saved.")).toBeHidden();
});

test("each settings dialog keeps what was typed when another save came first", async ({
  page,
  tenant,
}) => {
  const [idp, receiver] = [await startProvider(), await startReceiver()];
  const client = await idp.register((await tenant.api("GET", "/sso")).redirectUri);
  const sso = { ...client, allowedDomains: ["example.com"] };
  await tenant.api("PUT", "/sso", sso);
  await tenant.api("PUT", "/token-issuer", { issuer: "first", jwksUri: receiver.url });
  await tenant.api("POST", "/agents", { name: "bot", tools: ["read"] });
  await tenant.api("POST", "/customers", { customerId: "c-1" });
  const analyzer = { llmExplanationsEnabled: true, baseUrl: receiver.url, model: "first" };
  await tenant.api("PATCH", "/settings", { aiAnalyzerSettings: analyzer });
  const webhook = await tenant.api("POST", "/webhooks", { url: receiver.url });
  const endpoint = { name: "Desk", type: "rest", authConfig: { url: receiver.url } };
  const connector = `/connectors/${(await tenant.api("POST", "/connectors", endpoint)).id}`;

  // The page, the button that opens the form, a field, what is typed, and the other save.
  const forms = [
    [
      "/settings/sso",
      "Edit",
      "Allowed domains",
      "mine.example",
      ["PUT", "/sso", { ...sso, allowedDomains: ["theirs.example"] }],
    ],
    [
      "/settings/api-keys",
      "Edit issuer",
      "Issuer",
      "mine",
      ["PUT", "/token-issuer", { issuer: "theirs", jwksUri: receiver.url }],
    ],
    [
      "/ai",
      "Settings",
      "Model",
      "mine",
      ["PATCH", "/settings", { aiAnalyzerSettings: { model: "theirs" } }],
    ],
    [
      "/ai?agent=bot",
      "Change tools",
      "Tools",
      "mine",
      ["PATCH", "/agents/bot", { tools: ["theirs"] }],
    ],
    [
      "/privacy-requests",
      "Settings",
      "Days to answer",
      "7",
      ["PUT", "/dsar/settings", { personEntityTypes: ["theirs"] }],
    ],
    [
      `/webhooks?endpoint=${webhook.id}`,
      "Change",
      "Name (optional)",
      "mine",
      ["PATCH", `/webhooks/${webhook.id}`, { name: "theirs" }],
    ],
    [connector, "Rename", "Name", "mine", ["PATCH", connector, { name: "theirs" }]],
    [
      "/customers?customer=c-1",
      "Edit",
      "Name",
      "mine",
      ["POST", "/customers", { customerId: "c-1", name: "theirs" }],
    ],
  ];
  for (const [address, opener, label, typed, otherSave] of forms) {
    await test.step(address, async () => {
      await page.goto(address);
      await button(page, opener).click();
      const input = field(dialog(page), label).and(page.getByRole("textbox"));
      await input.fill(typed);
      await tenant.api(...otherSave);
      await comeBack(page, "/me");
      await button(page, "Save").click();
      await expect(changes(page)).toContainText("theirs");
      await expect(input).toHaveValue(typed);
      await button(page, "Load the latest").click();
      await expect(input).not.toHaveValue(typed);
      await input.fill(typed);
      await button(page, "Save").click();
      await expect(input).toBeHidden();
    });
  }

  await test.step("a policy's form doesn't lift a hold that was put on meanwhile", async () => {
    await tenant.api("POST", "/metrics", { name: "old", value: 1, occurredAt: "2020-01-01" });
    await page.goto("/settings/retention");
    await button(page, "Edit Metrics").click();
    await field(page, "Days to keep").fill("30");
    const other = await secondTab(page);
    await button(other, "Edit Metrics").click();
    await toggle(other, "Hold the whole class").check();
    await button(other, "Save").click();
    await expect(dialog(other)).toBeHidden();
    await button(page, "Save").click();
    await confirm(page, "Purge");
    await expect(field(page, "Days to keep")).toHaveValue("30");
    await expect(changes(page)).toHaveText("Hold the whole class: Off → On");
    await inspect(page, changes(page));
    expect(await tenant.api("GET", "/admin/retention-configs")).toMatchObject([
      { legalHold: true },
    ]);
  });

  await test.step("a switch is refused too, and then shows the latest", async () => {
    await page.goto(connector);
    await expect(toggle(page, "Include in privacy requests")).toBeChecked();
    await tenant.api("PATCH", connector, { name: "Renamed" });
    await toggle(page, "Include in privacy requests").click();
    await expect(page.getByText("was changed after you read it")).toBeVisible();
    await expect(page.getByRole("heading", { name: "Renamed" })).toBeVisible();
    await toggle(page, "Include in privacy requests").click();
    await expect(toggle(page, "Include in privacy requests")).not.toBeChecked();
  });
  await Promise.all([idp.stop(), receiver.close()]);
});

test("a role isn't given over one that another admin has just chosen", async ({ page, tenant }) => {
  await tenant.sql("INSERT INTO scim_groups (tenant_id, id, name) VALUES ($1, 'g-1', 'Staff')");
  await page.goto("/settings/sso");
  await field(page, "Role of Staff").selectOption("member");
  await tenant.api("PATCH", "/groups/g-1", { role: "auditor" });
  await button(page, "Apply to Staff").click();
  await expect(changes(page)).toHaveText("Role: (none) → auditor");
  await button(page, "Load the latest").click();
  await expect(field(page, "Role of Staff")).toHaveValue("auditor");

  const { id } = await withTenantScope(tenant.id, async (scope) => ({
    id: await createUser(scope, OPERATOR, { email: "m@example.com", name: "M", role: "member" }),
  }));
  await page.goto("/settings/members");
  await button(page, "Manage m@example.com").click();
  await field(page, "Role").selectOption("auditor");
  await tenant.api("PATCH", `/members/${id}`, { role: "admin" });
  await button(page, "Change role").click();
  await expect(changes(page)).toHaveText("Role: member → admin");
  await button(page, "Keep mine").click();
  // The user's own change beside the form is no conflict.
  await button(page, "Deactivate").click();
  await expect(button(page, "Activate")).toBeVisible();
  await button(page, "Change role").click();
  await expect(dialog(page)).toBeHidden();
});

test("an open form doesn't bring an erased customer back", async ({ page, tenant }) => {
  await tenant.api("POST", "/customers", { customerId: "c-1", attributes: { city: "Oslo" } });
  await page.goto("/customers?customer=c-1");
  await button(page, "Edit").click();
  await field(page, "Attribute 1 value").fill("Bergen");
  const { requestId } = await tenant.api("POST", "/dsar", {
    requestType: "delete",
    subjectId: "c-1",
  });
  await expect
    .poll(async () => (await tenant.api("GET", `/dsar/${requestId}`)).status)
    .toBe("completed");

  await button(page, "Save").click();
  await expect(page.getByText("This customer was erased")).toBeVisible();
  await expect(button(page, "Save")).toBeDisabled();
  expect((await tenant.api("GET", "/customers")).total).toBe(0);
});

test("a data map isn't saved over a newer one, and a test speaks only for what it tested", async ({
  page,
  tenant,
  server,
}) => {
  const shop = await outsideDatabase(
    server.databaseUrl,
    "CREATE TABLE customers (id int PRIMARY KEY, email text, city text)",
  );
  const connector = { name: "Shop", type: "postgres", authConfig: { url: shop.url } };
  const path = `/connectors/${(await tenant.api("POST", "/connectors", connector)).id}`;
  await tenant.api("PATCH", path, await tenant.api("POST", `${path}/discover`));
  const fits = page.getByText("Connected, and the data map fits.");
  const outdated = page.getByText("The settings have changed since the last test");

  await page.goto(path);
  await field(page, "Export city").uncheck();
  const other = await secondTab(page);
  await field(other, "Export email").uncheck();
  // Its own change to the rest of the connector is no conflict.
  await toggle(other, "Include in privacy requests").click();
  await expect(toggle(other, "Include in privacy requests")).not.toBeChecked();
  await button(other, "Save and test").click();
  await expect(other.getByText("Connected, and the data map fits.")).toBeVisible();

  await button(page, "Save and test").click();
  await expect(changes(page)).toContainText("email");
  await button(page, "Load the latest").click();
  await expect(field(page, "Export email")).not.toBeChecked();
  await field(page, "Export city").uncheck();
  await button(page, "Save and test").click();
  await expect(fits).toBeVisible();

  const empty = await outsideDatabase(server.databaseUrl, "SELECT");
  await button(page, "Change credentials").click();
  await field(page, "Connection URL").fill(empty.url);
  await button(dialog(page), "Save").click();
  await expect(outdated).toBeVisible();
  await expect(fits).toBeHidden();

  const receiver = await startReceiver();
  const webhook = await tenant.api("POST", "/webhooks", { url: receiver.url });
  await page.goto(`/webhooks?endpoint=${webhook.id}`);
  await button(page, "Send test").click();
  await expect(page.getByText("The test was taken")).toBeVisible();
  await button(page, "New secret").click();
  await confirm(page, "Replace");
  await button(page, "Done").click();
  await expect(outdated).toBeVisible();
  await expect(page.getByText("The test was taken")).toBeHidden();
  receiver.close();
});

test("a page doesn't vouch for what it hasn't checked", async ({ page, tenant: _ }) => {
  await page.goto("/settings/redaction");
  const stored = page.getByRole("heading", { name: "What would be stored" });
  await expect(stored).toBeVisible();
  const held = [];
  await page.route("**/pii/rules/preview", (route) => held.push(route));
  await page.getByRole("switch").first().uncheck();
  await expect.poll(() => held.length).toBe(1);
  await expect(stored).toBeHidden();
  await held[0].continue();
  await expect(stored).toBeVisible();
  await expect(field(page, "What would be stored")).toContainText("customer@example.com");

  await page.goto("/settings/security");
  await expect(page.getByText("none is asked for when you sign in")).toBeVisible();
});

test("a dialog keeps what was typed when its object is deleted elsewhere", async ({
  page,
  tenant,
}) => {
  const receiver = await startReceiver();
  const { id } = await tenant.api("POST", "/webhooks", { url: receiver.url });
  await tenant.api("POST", "/agents", { name: "bot", tools: ["search"] });
  for (const [address, list, key, opener, label] of [
    [`/webhooks?endpoint=${id}`, "/webhooks", id, "Change", "Name (optional)"],
    ["/ai?agent=bot", "/agents", "bot", "Change tools", "Tools"],
  ]) {
    await page.goto(address);
    await button(page, opener).click();
    await field(page, label).fill("typed");
    await tenant.api("DELETE", `${list}/${key}`);
    await comeBack(page, list);
    await expect(page.getByText("This was deleted after you opened it")).toBeVisible();
    await expect(field(page, label)).toHaveValue("typed");
    await button(page, "Cancel").click();
    await expect(dialog(page)).toHaveCount(0);
  }
  receiver.close();
});

test("the log page names the filters of its address that it doesn't apply", async ({
  page,
  tenant: _,
}) => {
  await page.goto("/settings/audit-log?action=create&action=delete&userid=nobody&_=1");
  await expect(page.getByText("ignore action=delete, userid=nobody.")).toBeVisible();
  await page.goto("/settings/audit-log?action=create&page=1");
  await expect(button(page, "Clear filters")).toBeVisible();
  await expect(page.getByText("isn't applied")).toHaveCount(0);
});

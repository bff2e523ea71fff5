import { describe, expect, it } from "vitest";
import { purgeExports } from "@/lib/dsar/purge-exports";
import { runRequest } from "@/lib/dsar/run-request";
import { HoldWatch } from "@/lib/retention/names/hold-watch";
import { purgeAllTenants } from "@/lib/retention/purge-all";
import { purgeTenant } from "@/lib/retention/purge-tenant";
import { connect, someEvents } from "../support/kairn";
import { daysAgo, oldTenant } from "../support/past";
import { chinook, connectDatabase, keptIn, outsideDatabase } from "../support/privacy";
import { hasSharedData } from "../support/shared-data";

// Purges and requests run in this process, so that nothing happens unless a test asks for it.
const kairn = await connect("quiet");

const EMAIL = "held@example.com";
const SHOP = `CREATE TABLE customers (id integer PRIMARY KEY, email text);
  INSERT INTO customers VALUES (30, 'Held@example.com'), (31, 'free@example.com')`;

/** A tenant whose people are known to its shop alone, with old interactions and a short policy. */
async function scene({ script = SHOP, customerIds = ["30", "31"], given = {} } = {}) {
  const [tenant, shop] = await Promise.all([
    given.tenant ?? kairn.tenant(),
    given.shop ?? outsideDatabase(kairn.databaseUrl, script),
  ]);
  const { id } = await connectDatabase(tenant, shop);
  const visit = (...ids) =>
    tenant.ok("POST", "/interactions", {
      records: ids.map((customerId) => ({ customerId, type: "visit", occurredAt: daysAgo(60) })),
    });
  await visit(...customerIds);
  const policy = (dataClass) =>
    tenant.ok("POST", "/admin/retention-configs", { dataClass, retentionDays: 30 });
  await policy("interactions");
  async function run(requestId) {
    await runRequest(tenant.id, requestId);
    return tenant.read(`/dsar/${requestId}`);
  }
  const database = new URL(shop.url).pathname.slice(1);
  return {
    tenant,
    shop,
    visit,
    policy,
    run,
    connector: `/connectors/${id}`,
    hold: (subject_id, more) =>
      tenant.ok("POST", "/audit/legal-hold", { name: "Case", reason: "r", subject_id, ...more }),
    ask: async (requestType, subjectId) =>
      run((await tenant.ok("POST", "/dsar", { requestType, subjectId })).requestId),
    left: async () =>
      (await tenant.read("/interactions")).data.map(({ customerId }) => customerId).sort(),
    setUp: (isUp) => kairn.sql(`ALTER DATABASE ${database} ALLOW_CONNECTIONS ${isUp}`),
    purge: () => purgeTenant(tenant.id).catch((error) => error),
  };
}

const interactionsIn = ({ classes }) => classes.find((one) => one.data_class === "interactions");

describe("a hold follows its subject through a connector", () => {
  it.skipIf(!hasSharedData)("keeps Chinook's customer 30, whom Kairn doesn't know", async () => {
    const given = { shop: await chinook(kairn.databaseUrl) };
    const { shop, hold, ask, purge, left } = await scene({ given });
    const [{ email }] = await shop.sql("SELECT email FROM customer WHERE customer_id = 30");
    const { id } = await hold(email);
    expect(keptIn(await ask("delete", "30"), "interactions")).toMatchObject([{ holdId: id }]);
    await purge();
    expect(await left()).toEqual(["30"]);
  });

  it("from an email to its id, as the report says", async () => {
    const { tenant, hold, purge, left } = await scene();
    const placed = await hold(" HELD@example.com");
    const report = interactionsIn(await tenant.read("/audit/retention/report"));
    await purge();
    expect(await left()).toEqual(["30"]);
    expect(report).toMatchObject({ stored: 2, due: 1, held: 1, waiting: 0 });
    expect(placed).toMatchObject({ names: [" HELD@example.com", EMAIL, "30"], not_searched: [] });
  });

  it("from an id to its email, in records and in the log", async () => {
    const events = [EMAIL, "free@example.com"].flatMap((userId) => someEvents(2, { userId }));
    const given = { tenant: await oldTenant(kairn, 60, events) };
    const customerIds = ["HELD@example.com", "free@example.com"];
    const { tenant, hold, policy, purge, left } = await scene({ given, customerIds });
    await hold("30");
    await policy("audit");
    await purge();
    expect(await left()).toEqual(["HELD@example.com"]);
    expect((await tenant.logs("source=api")).map(({ userId }) => userId)).toEqual([EMAIL, EMAIL]);
    expect((await tenant.verify()).intact).toBe(true);
  });

  it("into a system that numbers people in its own way, and not to one who shares the email", async () => {
    const script = `${SHOP}, (32, '${EMAIL}')`;
    const { tenant, hold, purge, left } = await scene({
      script,
      customerIds: ["k-7", "30", "31", "32"],
    });
    await tenant.ok("POST", "/customers", { customerId: "k-7", email: EMAIL });
    await hold("30");
    await purge();
    expect(await left()).toEqual(["30", "k-7"]);
  });

  it("to whatever an erasure reported as held", async () => {
    const script = `${SHOP}, (32, '${EMAIL}')`;
    const { hold, ask, purge, left } = await scene({ script, customerIds: ["31", "32"] });
    await hold("30");
    expect(keptIn(await ask("delete", "32"), "interactions")).toHaveLength(1);
    await purge();
    expect(await left()).toEqual(["32"]);
  });

  it("when the connector is switched off for requests", async () => {
    const { tenant, shop, connector, hold, ask, purge, left } = await scene();
    await tenant.ok("PATCH", connector, { inRequests: false });
    const [{ id }, before] = [await hold(EMAIL), await shop.dump()];
    const request = await ask("delete", "30");
    expect(await left()).toEqual(["30", "31"]);
    expect(keptIn(request, "interactions")).toMatchObject([{ count: 1, holdId: id }]);
    await purge();
    expect([await left(), await shop.dump()]).toEqual([["30"], before]);
  });

  it("when the person, or the connector, arrives after the hold", async () => {
    const { tenant, shop, hold, purge, left } = await scene({ customerIds: ["40", "41", "42"] });
    await hold("late@example.com");
    await shop.sql("INSERT INTO customers VALUES (40, 'late@example.com')");
    const second = `${SHOP}, (41, 'late@example.com')`;
    await connectDatabase(tenant, await outsideDatabase(kairn.databaseUrl, second));
    await purge();
    expect(await left()).toEqual(["40", "41"]);
  });

  it("when the hold is placed between two transactions of a purge", async () => {
    const { tenant, hold, setUp } = await scene();
    await hold("someone@example.com");
    const watch = new HoldWatch(tenant.id);
    const heldNames = () =>
      watch.step(async ({ rules }) => rules.covers.flatMap((one) => one.names));
    expect(await heldNames()).toEqual(["someone@example.com"]);
    await setUp(false);
    expect((await hold(EMAIL)).names).toEqual([EMAIL]);
    await setUp(true);
    expect(await heldNames()).toEqual(["someone@example.com", EMAIL, "30"]);
  });
});

describe("the names that a hold has found", () => {
  it("stay when the shop's row changes and the connector is deleted", async () => {
    const { tenant, shop, connector, hold, visit, purge, left } = await scene();
    await hold(EMAIL);
    await shop.sql("UPDATE customers SET email = 'new@example.com' WHERE id = 30");
    await visit("new@example.com");
    await purge();
    await tenant.ok("DELETE", connector);
    await purge();
    expect(await left()).toEqual(["30", "new@example.com"]);
  });

  it("are in the log by pseudonym, so taking one out of the database stops the purge", async () => {
    const { tenant, connector, hold, setUp, purge, left } = await scene();
    await setUp(false);
    await hold(EMAIL);
    const [{ subject }] = await tenant.sql("SELECT subject FROM legal_holds WHERE tenant_id = $1");
    await setUp(true);
    await purge();
    const entries = await tenant.logs("entityType=legal_hold");
    expect(entries.map(({ action }) => action)).toEqual([
      "legal_hold.add_names",
      "legal_hold.place",
    ]);
    expect(entries[0].metadata.terms.subjects).toEqual([expect.stringMatching(/^pii_\w{32}$/)]);

    await tenant.ok("DELETE", connector);
    await tenant.sql("UPDATE legal_holds SET subject = $2 WHERE tenant_id = $1", [subject]);
    expect([(await purge()).code, await left()]).toEqual(["rules_disagree", ["30"]]);
  });

  it("don't spread from stranger to stranger where two systems number people differently", async () => {
    const ids = ["1", "2", "3", "4", "5", "6"];
    const rows = ids.map((id) => `(${id}, 'p${id}@example.com')`);
    const { tenant, hold, purge, left } = await scene({
      script: `${SHOP}, ${rows}`,
      customerIds: ids,
    });
    await tenant.ok("POST", "/customers", {
      records: ids.map((id) => ({ customerId: id, email: `p${Number(id) + 1}@example.com` })),
    });
    await hold("p1@example.com");
    for (const _ of ids) await tenant.read("/audit/retention/report");
    await purge();
    expect(await left()).toEqual(["1"]);
  });
});

describe("while a source of names can't be asked", () => {
  it("a purge keeps what might be held, says so, and goes on with the rest", async () => {
    const { tenant, hold, policy, setUp, purge, left } = await scene();
    await tenant.ok("POST", "/metrics", { name: "m", value: 1, occurredAt: daysAgo(60) });
    await policy("metrics");
    await setUp(false);
    const placed = await hold(EMAIL, { data_classes: ["interactions"] });
    const { refused } = await purgeAllTenants();
    expect([await left(), (await tenant.read("/metrics")).total]).toEqual([["30", "31"], 0]);
    expect(refused).toContainEqual({
      tenantId: tenant.id,
      detail: expect.stringContaining("Shop can't be asked for names"),
    });
    const missing = [
      { source: "Shop", reason: expect.stringContaining("not currently accepting") },
    ];
    expect(placed.not_searched).toEqual(missing);
    expect((await tenant.read("/audit/legal-hold/sources")).not_searched).toEqual(missing);
    expect(interactionsIn(await tenant.read("/audit/retention/report"))).toMatchObject({
      due: 2,
      waiting: 2,
      not_searched: missing,
    });
    const reader = await tenant.key(["read-only"]);
    for (const route of [
      "legal-hold/sources",
      "retention/report",
      "retention/preview?data_class=audit",
    ]) {
      const { text } = await reader.get(`/audit/${route}`);
      expect([text.includes("Shop"), text.includes("127.0.0.1")], route).toEqual([true, false]);
    }

    await setUp(true);
    await purge();
    expect(await left()).toEqual(["30"]);
  });

  it("a stored export stays", async () => {
    const { tenant, hold, policy, ask, setUp } = await scene();
    const [theirs, other] = [await ask("export", "30"), await ask("export", "31")];
    await tenant.sql("UPDATE dsar_exports SET created_at = $2 WHERE tenant_id = $1", [daysAgo(60)]);
    await policy("decisions");
    await setUp(false);
    await hold(EMAIL);
    await expect(purgeExports(tenant.id)).rejects.toThrow("Shop can't be asked");
    await setUp(true);
    await purgeExports(tenant.id);
    const states = await Promise.all([theirs, other].map(({ id }) => tenant.read(`/dsar/${id}`)));
    expect(states.map(({ downloadable }) => downloadable)).toEqual([true, false]);
  });

  it("an erasure stops, also where the connector is switched off, and resumes later", async () => {
    const { tenant, connector, hold, ask, run, setUp, left } = await scene();
    await tenant.ok("PATCH", connector, { inRequests: false });
    await setUp(false);
    await hold(EMAIL);
    const preview = await tenant.ok("POST", "/dsar/preview", { subjectId: "31" });
    const [held, free] = [await ask("delete", "30"), await ask("delete", "31")];
    expect(await left()).toEqual(["30", "31"]);
    for (const text of [preview.blocked, held.error, free.error])
      expect(text).toMatch(/^Shop can't be asked for names.*whether a legal hold names/);

    await setUp(true);
    for (const { id } of [held, free]) {
      await tenant.ok("POST", `/dsar/${id}/retry`);
      expect((await run(id)).status).toBe("completed");
    }
    expect(await left()).toEqual(["30"]);
  });

  it("nothing waits when no hold names a person", async () => {
    const { hold, setUp, purge, left } = await scene();
    await setUp(false);
    await hold(null, { data_classes: ["metrics"] });
    expect([(await purge()).interactions, await left()]).toEqual([2, []]);
  });
});

it("previews whom a hold would match and how much, and stores nothing", async () => {
  const { tenant, visit, setUp } = await scene();
  await visit("30");
  await tenant.ok("POST", "/customers", { customerId: "30", name: "Held Person" });
  await tenant.send(someEvents(3, { userName: EMAIL }));
  const entries = (await tenant.read("/audit-logs")).total;
  const preview = (body) => tenant.ok("POST", "/audit/legal-hold/preview", body);
  expect(await preview({ subject_id: EMAIL })).toEqual({
    names: [EMAIL, "30"],
    customers: [{ customer_id: "30", name: "Held Person" }],
    found_in: ["Shop"],
    // The fourth entry is Kairn's own, for the customer's record.
    held: { customers: 1, interactions: 2, decisions: 0, metrics: 0, audit: 4 },
    matched: true,
    not_searched: [],
  });
  const none = { customers: 0, interactions: 0, decisions: 0, metrics: 0, audit: 0 };
  expect(await preview({ subject_id: "typo@example.com" })).toMatchObject({
    matched: false,
    held: none,
  });
  await setUp(false);
  expect(await preview({ subject_id: "31", data_classes: ["metrics"] })).toMatchObject({
    matched: true,
    held: none,
    not_searched: [{ source: "Shop" }],
  });
  expect((await preview({ end_date: daysAgo(30) })).held).toEqual({ ...none, interactions: 3 });
  expect((await tenant.read("/audit-logs")).total).toBe(entries);
});

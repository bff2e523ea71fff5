import { describe, expect, it } from "vitest";
import { purgeTenant } from "@/lib/retention/purge-tenant";
import { connect, someEvents } from "../support/kairn";
import { localServer } from "../support/local-server";
import { daysAgo } from "../support/past";
import { fileSource, runPipeline } from "../support/pipelines";
import { ask, connectDatabase, countsOf, keptIn, outsideDatabase } from "../support/privacy";

const kairn = await connect();

const EMAIL = "held@example.com";
const hold = (tenant, subject_id, more) =>
  tenant.ok("POST", "/audit/legal-hold", { name: "Case", reason: "r", subject_id, ...more });
const visit = (tenant, customerId) =>
  tenant.ok("POST", "/interactions", { customerId, type: "visit", occurredAt: daysAgo(60) });

async function leftByPurge(tenant) {
  const policy = { dataClass: "interactions", retentionDays: 30 };
  await tenant.ok("POST", "/admin/retention-configs", policy);
  await purgeTenant(tenant.id);
  return (await tenant.read("/interactions")).data.map(({ customerId }) => customerId);
}

async function withShop(script) {
  const [tenant, shop] = await Promise.all([
    kairn.tenant(),
    outsideDatabase(kairn.databaseUrl, script),
  ]);
  return { tenant, shop, connectorId: (await connectDatabase(tenant, shop)).id };
}

describe("a UUID that one system writes in capitals", () => {
  const small = "0b0e7a52-aaaa-4bbb-8ccc-000000000001";
  const capitals = small.toUpperCase();
  const SHOP = `CREATE TABLE customers (id uuid PRIMARY KEY, email text);
    INSERT INTO customers VALUES ('${small}', '${EMAIL}')`;

  it("isn't purged after an erasure reported it as held", async () => {
    const tenant = await kairn.tenant();
    await visit(tenant, capitals);
    const { id: holdId } = await hold(tenant, small);
    expect(keptIn(await ask(tenant, "delete", capitals), "interactions")).toMatchObject([
      { holdId },
    ]);
    expect(await leftByPurge(tenant)).toEqual([capitals]);
  });

  it("is held by the email that a database has beside it", async () => {
    const { tenant } = await withShop(SHOP);
    await visit(tenant, capitals);
    await hold(tenant, EMAIL);
    expect(await leftByPurge(tenant)).toEqual([capitals]);
  });

  it("leads to its email in Kairn's customers, and in a column of text", async () => {
    const { tenant } = await withShop(SHOP.replace("id uuid", "id text"));
    await tenant.ok("POST", "/customers", { customerId: small, email: "other@example.com" });
    expect((await hold(tenant, capitals)).names).toEqual(
      expect.arrayContaining([EMAIL, "other@example.com"]),
    );
  });

  it("is erased with the rest of the person, and so is their export", async () => {
    const { tenant } = await withShop(SHOP);
    await visit(tenant, capitals);
    await tenant.send(someEvents(2, { userId: capitals }));
    expect(countsOf(await ask(tenant, "delete", EMAIL), "erased")).toEqual({
      customers: 1,
      interactions: 1,
      audit_logs: 2,
    });
    const { id } = await ask(tenant, "export", capitals);
    await ask(tenant, "delete", small);
    expect((await tenant.read(`/dsar/${id}`)).downloadable).toBe(false);
  });
});

it("keeps a request's export that is held under an earlier email from an erasure", async () => {
  const tenant = await kairn.tenant();
  await tenant.ok("POST", "/customers", { customerId: "c-1", email: EMAIL });
  const { id } = await ask(tenant, "export", "c-1");
  await tenant.ok("POST", "/customers", { customerId: "c-1", email: "new@example.com" });
  const { id: holdId } = await hold(tenant, EMAIL);
  const report = await tenant.read("/audit/retention/preview?data_class=decisions");
  expect(report.privacy_exports.held).toBe(1);
  const erasure = await ask(tenant, "delete", "c-1");
  expect((await tenant.read(`/dsar/${id}`)).downloadable).toBe(true);
  expect(keptIn(erasure, "dsar_exports")).toMatchObject([{ count: 1, holdId }]);
});

it("finds a person in a file whose JSON escapes their letters", async () => {
  const tenant = await kairn.tenant();
  await fileSource(tenant, '[{"email": "stanis\\u0142aw.w\\u00f3jcik@example.com"}]');
  await ask(tenant, "delete", "stanisław.wójcik@example.com");
  expect((await tenant.read("/pipelines/uploads")).uploads).toEqual([]);
});

describe.each([false, true])("with strict mode %s", (strict) => {
  const FORMATS = [
    { format: "raw" },
    { format: "bundle" },
    { format: "soc2" },
    { format: "hipaa" },
    { format: "custom", fields: ["subjects"] },
    { format: "custom", fields: ["subjects"], file_format: "jsonl" },
  ];

  it.each(["u-2", "Held@example.com"])("every export that lists %s is kept", async (name) => {
    const tenant = await kairn.tenant();
    await tenant.ok("PUT", "/pii/rules", { strict });
    const about = { action: "read", entityType: "patient", entityId: name, userId: name };
    await tenant.send([
      ...someEvents(1, { userId: "u-1" }),
      { ...about, subjects: ["u-0", name, "u-9"] },
    ]);
    const exports = await Promise.all(FORMATS.map(tenant.finishedExport));
    await hold(tenant, name.toLowerCase());
    await ask(tenant, "delete", "u-1");
    const left = (await tenant.read("/compliance/exports")).exports.map(({ id }) => id);
    expect(FORMATS.filter((_, at) => !left.includes(exports[at].id))).toEqual([]);
  });
});

it("says that a hold kept an endpoint from being told, though it listed no record", async () => {
  const tenant = await kairn.tenant();
  const { url, calls } = await localServer((response) => response.end('{"records": {}}'));
  await tenant.ok("POST", "/connectors", { name: "Mailer", type: "rest", authConfig: { url } });
  const { id } = await hold(tenant, "c-1", { name: "Dispute with First Subject" });
  const request = await ask(tenant, "delete", "c-1");
  const { body, text } = await tenant.get(`/dsar/${request.id}/receipt`);
  expect(calls.map((call) => JSON.parse(call.body).type)).not.toContain("erase");
  for (const { sources, summary } of [request, body.receipt]) {
    expect(sources.find(({ name }) => name === "Mailer").detail).toContain(id);
    expect(summary).toContain("Mailer was not told to erase");
  }
  expect(text).not.toContain("First Subject");
});

it("doesn't let a pipeline replace rows that an erasure would keep as held", async () => {
  const { tenant, shop, connectorId } = await withShop(
    `CREATE TABLE customers (id integer PRIMARY KEY, email text);
     CREATE TABLE notes (customer_id integer REFERENCES customers, body text);
     INSERT INTO customers VALUES (30, '${EMAIL}'), (31, 'free@example.com'), (32, 'none@example.com');
     INSERT INTO notes VALUES (30, 'evidence')`,
  );
  const source = await fileSource(tenant, "customer_id,body\n31,new\n", { header: true });
  const replace = () =>
    runPipeline(tenant, source, [], {
      type: "postgres",
      connectorId,
      table: "notes",
      mode: "replace",
    });
  const notes = async () => (await shop.sql("SELECT body FROM notes")).map(({ body }) => body);

  for (const subject of [EMAIL, null]) {
    const { id } = await hold(tenant, subject);
    const { error } = await replace();
    expect([await notes(), error]).toEqual([["evidence"], expect.stringContaining(id)]);
    await tenant.ok("DELETE", `/audit/legal-hold/${id}`);
  }
  await hold(tenant, "32");
  await hold(tenant, EMAIL, { data_classes: ["metrics"] });
  expect([(await replace()).error, await notes()]).toEqual([null, ["new"]]);
});

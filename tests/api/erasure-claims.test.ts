import { readdir, readFile } from "node:fs/promises";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { sendMail } from "@/lib/platform/mail";
import { purgeTenant } from "@/lib/retention/purge-tenant";
import { signUpUrl } from "@/lib/tenants/sign-up";
import { connect, someEvents } from "../support/kairn";
import { localServer } from "../support/local-server";
import { daysAgo, oldTenant } from "../support/past";
import { ask, connectDatabase, countsOf, keptIn, outsideDatabase } from "../support/privacy";
import { eventually } from "../support/processes";

const kairn = await connect();

const SHOP = `CREATE TABLE customers (id integer PRIMARY KEY, email text);
  CREATE TABLE letters (email text, topic text);
  INSERT INTO customers VALUES (1, 'one@example.com'), (2, 'two@example.com');
  INSERT INTO letters VALUES ('one@example.com', 'a'), ('two@example.com', 'b')`;

async function withShop(edit) {
  const [tenant, shop] = await Promise.all([
    kairn.tenant(),
    outsideDatabase(kairn.databaseUrl, SHOP),
  ]);
  return { tenant, shop, ...(await connectDatabase(tenant, shop, edit)) };
}

const hold = (tenant, subject_id, more) =>
  tenant.ok("POST", "/audit/legal-hold", { name: "Case", reason: "r", subject_id, ...more });
const receiptOf = (tenant, { id }) => tenant.get(`/dsar/${id}/receipt`);

it("names a connector that is switched off in the preview, the result, the export and the receipt", async () => {
  const { tenant, id } = await withShop();
  await tenant.ok("PATCH", `/connectors/${id}`, { inRequests: false });
  const [erasure, copy] = [await ask(tenant, "delete", "1"), await ask(tenant, "export", "1")];
  const summary = "No data was found in the sources that were searched. Not searched: Shop.";
  const notSearched = [{ source: "Shop", reason: "It is switched off for privacy requests." }];
  for (const request of [erasure, copy]) {
    expect(request).toMatchObject({ summary, notSearched });
    expect((await receiptOf(tenant, request)).body.receipt).toMatchObject({ summary, notSearched });
  }
  expect(await tenant.read(`/dsar/${copy.id}/download`)).toMatchObject({ notSearched });
  expect(await tenant.ok("POST", "/dsar/preview", { subjectId: "1" })).toMatchObject({
    notSearched,
  });
});

it("names a connector that was added while the request ran", async () => {
  const tenant = await kairn.tenant();
  const add = (name, url) =>
    tenant.ok("POST", "/connectors", { name, type: "rest", authConfig: { url } });
  const endpoint = await localServer(async (response, _, number) => {
    if (number === 1) await add("Late", endpoint.url);
    response.end('{"records": {}}');
  });
  await add("First", endpoint.url);
  const { id, summary } = await ask(tenant, "export", "1");
  expect(summary).toContain("Not searched: Late.");
  expect((await tenant.read(`/dsar/${id}/download`)).notSearched).toMatchObject([
    { source: "Late" },
  ]);
});

it("keeps a hold's name, and the person's names in an endpoint's reason, out of the receipt", async () => {
  const tenant = await kairn.tenant();
  const kept = [{ collection: "bills", count: 1, reason: "Customer c-77 owes for bill 1c-770" }];
  const answer = JSON.stringify({ records: { bills: [{}] }, kept });
  const { url } = await localServer((response) => response.end(answer));
  await tenant.ok("POST", "/connectors", { name: "Bills", type: "rest", authConfig: { url } });
  await tenant.ok("POST", "/interactions", { customerId: "c-77", type: "visit" });
  const name = "Dispute with First Subject";
  const { id } = await hold(tenant, "c-77", { name, data_classes: ["interactions"] });
  const request = await ask(tenant, "delete", "c-77");
  const { text, body } = await receiptOf(tenant, request);
  expect(text).not.toMatch(/First Subject|\bc-77\b/);
  expect([keptIn(body.receipt, "interactions"), keptIn(body.receipt, "bills")]).toEqual([
    [{ count: 1, reason: `Legal hold ${id}`, holdId: id }],
    [{ count: 1, reason: "Customer [REDACTED:SUBJECT] owes for bill 1c-770" }],
  ]);
  expect(keptIn(request, "interactions")[0].reason).toContain(name);
});

it("takes the fixed value that an erasure wrote for nobody's email", async () => {
  const columns = [{ name: "email", method: "value", value: "Gone@example.com" }];
  const { tenant, shop } = await withShop((map, table) => {
    table("customers").columns = columns;
    map.tables.push({ name: "letters", action: "anonymise", emailColumn: "email", columns });
  });
  for (const id of ["1", "2"]) expect((await ask(tenant, "delete", id)).totals.erased).toBe(2);
  const erased = await shop.dump();

  await tenant.ok("POST", "/customers", { customerId: "1", email: "one@example.com" });
  await tenant.ok("POST", "/interactions", { customerId: "2", type: "visit" });
  const again = await ask(tenant, "delete", "one@example.com");
  expect([again.error, countsOf(again, "erased")]).toEqual([null, { customers: 1 }]);
  expect((await ask(tenant, "delete", "gone@example.com")).totals.rows).toBe(0);
  const preview = await tenant.ok("POST", "/dsar/preview", { subjectId: "2" });
  expect([preview.subject.emails, countsOf(preview, "rows").letters]).toEqual([[], undefined]);
  expect([await shop.dump(), (await tenant.read("/interactions")).total]).toEqual([erased, 1]);
});

it("counts the stored exports that the decisions policy would purge", async () => {
  const tenant = await kairn.tenant();
  for (const id of ["1", "2"]) await ask(tenant, "export", id);
  await tenant.sql("UPDATE dsar_exports SET created_at = $2 WHERE tenant_id = $1", [daysAgo(9)]);
  await ask(tenant, "export", "3");
  await hold(tenant, "2");
  const preview = await tenant.read(
    "/audit/retention/preview?data_class=decisions&retention_days=7",
  );
  expect(preview).toMatchObject({ due: 0, privacy_exports: { stored: 3, due: 1, held: 1 } });
});

it("deletes a workspace's mail from the outbox, and nobody else's", async () => {
  const [doomed, other] = [await kairn.tenant("Doomed"), await kairn.tenant()];
  const address = (name) => `${name}-${doomed.id}@example.com`;
  await doomed.ok("POST", "/invitations", { email: address("invited"), role: "member" });
  await other.ok("POST", "/invitations", { email: address("other"), role: "member" });
  await doomed.addUser("member", { email: address("reset") });
  await kairn.anonymous.ok("POST", "/auth/password-reset", { email: address("reset") });
  for (const [name, link] of [
    ["founder", doomed.setupUrl],
    ["newcomer", signUpUrl(address("newcomer"))],
  ])
    await sendMail({ to: address(name), subject: "Create your workspace", paragraphs: [link] });
  async function recipients() {
    const folder = path.join(kairn.dataDir, "outbox");
    const files = (await readdir(folder)).filter((name) => name.endsWith(".eml"));
    const mails = await Promise.all(
      files.map((name) => readFile(path.join(folder, name), "utf8").catch(() => "")),
    );
    return mails
      .flatMap((mail) => new RegExp(`^To: (\\w+)-${doomed.id}`).exec(mail)?.[1] ?? [])
      .sort();
  }
  await eventually(async () => (await recipients()).length === 5);
  const deletion = await doomed.ok("DELETE", "/admin/tenant", { confirm: "Doomed" });
  expect([await recipients(), deletion.remains]).toEqual([["newcomer", "other"], []]);
});

describe("stored copies", () => {
  const EVENTS = ["u-1", "u-2"].flatMap((userId) => someEvents(2, { userId, entityId: "404" }));
  const isStored = async (tenant, { id }) =>
    (await tenant.get(`/compliance/exports/${id}/download`)).status === 200;
  const upload = (tenant, bytes) => tenant.ok("POST", "/pipelines/uploads", bytes);
  const uploadIds = async (tenant) =>
    (await tenant.read("/pipelines/uploads")).uploads.map(({ id }) => id);

  it("stay when an erasure matches nobody", async () => {
    const tenant = await kairn.tenant();
    await tenant.send(EVENTS);
    const evidence = await tenant.finishedExport({ format: "raw" });
    const file = await upload(tenant, "id,email\n4040,someone@example.com\n");
    // An offer has the id 404, and a longer email ends like this one.
    for (const subjectId of ["404", "one@example.com"]) {
      const preview = await tenant.ok("POST", "/dsar/preview", { subjectId });
      const { summary } = await ask(tenant, "delete", subjectId);
      expect([await isStored(tenant, evidence), await uploadIds(tenant)]).toEqual([
        true,
        [file.id],
      ]);
      expect([countsOf(preview, "rows"), summary]).toEqual([
        {},
        "No data was found for this subject.",
      ]);
    }
  });

  it("go when they alone still have the person", async () => {
    const tenant = await oldTenant(kairn, 60, EVENTS);
    const evidence = await tenant.finishedExport({ format: "bundle" });
    await tenant.ok("PATCH", "/audit/retention", { retention_days: 30 });
    await purgeTenant(tenant.id);
    const text = Buffer.from("\uFEFFid;email\n7;Only.Here@example.com\n", "utf16le");
    const file = await upload(tenant, gzipSync(text));

    await ask(tenant, "delete", "u-3");
    expect([await isStored(tenant, evidence), await uploadIds(tenant)]).toEqual([true, [file.id]]);
    expect((await ask(tenant, "delete", "u-1")).summary).toBe(
      "No record was found for this subject. Discarded 1 stored copy that may hold the person.",
    );
    expect([await isStored(tenant, evidence), await uploadIds(tenant)]).toEqual([false, [file.id]]);
    await ask(tenant, "delete", "only.here@example.com");
    expect(await uploadIds(tenant)).toEqual([]);
  });

  it("stay when they have another person who is held, and the result says so", async () => {
    const tenant = await kairn.tenant();
    await tenant.send(EVENTS.slice(0, 2));
    const without = await tenant.finishedExport({ format: "raw" });
    await tenant.send(EVENTS.slice(2));
    const formats = [{ format: "bundle" }, { format: "custom", fields: ["userId", "action"] }];
    const shared = await Promise.all(formats.map(tenant.finishedExport));
    const file = await upload(tenant, "id,plan\nu-1,free\nu-2,paid\n");
    await upload(tenant, "id,plan\nu-1,free\nu-22,paid\n");
    const { id: holdId } = await hold(tenant, "u-2");

    const request = await ask(tenant, "delete", "u-1");
    const states = () => Promise.all([without, ...shared].map((one) => isStored(tenant, one)));
    expect([await states(), await uploadIds(tenant)]).toEqual([[false, true, true], [file.id]]);
    expect(keptIn(request, "compliance_exports")).toMatchObject([{ count: 2, holdId }]);
    expect((await receiptOf(tenant, request)).body.receipt.summary).toBe(
      "Erased 2 records. A legal hold keeps 3 stored copies that may hold the person.",
    );

    await tenant.ok("DELETE", `/audit/legal-hold/${holdId}`);
    await ask(tenant, "delete", "u-1");
    expect([await states(), await uploadIds(tenant)]).toEqual([[false, false, false], []]);
  });
});

import { expect, it } from "vitest";
import { OPERATOR } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { withTenantSql } from "@/lib/platform/database/sql-scope";
import { purgeTenant } from "@/lib/retention/purge-tenant";
import { checkOffline } from "../support/evidence";
import { connect, someEvents } from "../support/kairn";
import { oldTenant } from "../support/past";
import { eventually } from "../support/processes";

const kairn = await connect();
const [ANN, BOB] = ["ann@example.com", "bob@example.com"];
const JUNE = { start_date: "2025-06-01", end_date: "2025-06-30" };
const IN_JUNE = { occurredAt: "2025-06-10T12:00:00Z" };

async function exported(tenant, request) {
  const job = await tenant.finishedExport(request);
  const path = `/compliance/exports/${job.id}/download`;
  return {
    job,
    data: await tenant.read(path),
    html: (await tenant.get(`${path}?file=report`)).text,
  };
}

const eventsUnder = ({ criteria }, id) => criteria.find((one) => one.id === id).events;

it("records that a redacted value changed, for senders, imports and Kairn itself", async () => {
  const tenant = await kairn.tenant();
  const sides = { before: { email: ANN, backup: ANN }, after: { email: BOB, backup: ANN } };
  const event = { action: "update", entityType: "account", ...sides };
  await tenant.send(event);
  const imported = await tenant.post("/audit-logs/import", { ...event, ...IN_JUNE });
  expect(imported.body).toMatchObject({ imported: 1 });
  await withTenantSql(tenant.id, (scope) => recordAction(scope, OPERATOR, event));

  const logs = await tenant.logs("entityType=account");
  expect(logs.map(({ source }) => source)).toEqual(["platform", "import", "api"]);
  for (const log of logs) {
    expect(log.after).toEqual({ email: "[REDACTED:EMAIL]", backup: "[REDACTED:EMAIL]" });
    expect(log.redactedDiff).toEqual({ changed: ["/after/email"], unchanged: ["/after/backup"] });
  }
  const { text } = await tenant.download({ format: "bundle" });
  expect(text).not.toContain("example.com");
  const { verifierKey } = await tenant.seal();
  expect((await checkOffline(text, verifierKey)).status).toBe("intact");
  const hidden = text.replace('"changed":["/after/email"]', '"changed":[]');
  expect((await checkOffline(hidden, verifierKey)).brokenReason).toBe("hash_mismatch");
});

it("erases that record with the rest of the content", async () => {
  const tenant = await kairn.tenant();
  const changes = { email: { from: ANN, to: BOB } };
  await tenant.send({ action: "update", entityType: "account", subjects: ["c-1"], changes });
  const read = async () => (await tenant.logs("entityType=account"))[0];
  expect((await read()).redactedDiff.changed).toEqual(["/changes/email/to"]);
  await tenant.ok("POST", "/dsar", { requestType: "delete", subjectId: "c-1" });
  await eventually(async () => (await read()).erased);
  expect(await read()).not.toHaveProperty("redactedDiff");
  expect((await tenant.verify()).intact).toBe(true);
});

it("lists a redacted change in the SOC 2 report, and says where it can't be told", async () => {
  const tenant = await kairn.tenant();
  const update = (fields) => ({ action: "update", entityType: "account", ...IN_JUNE, ...fields });
  const redacted = { email: "[REDACTED:EMAIL]" };
  await tenant.send(
    update({ before: { email: ANN, backup: ANN }, after: { email: BOB, backup: ANN } }),
    update({ before: { ...redacted, n: 1 }, after: { ...redacted, n: 2 } }),
    update({ changes: [{ field: "email", from: ANN, to: BOB }] }),
    update({ changes: { roles: ["admin", "billing"] } }),
  );
  const { data, html } = await exported(tenant, { format: "soc2", ...JUNE });
  expect(
    eventsUnder(data, "CC8.1").map((one) => [one.changedFields, one.undeterminedFields]),
  ).toEqual([
    [["email"], undefined],
    [["n"], ["email"]],
    [["email"], undefined],
    [["roles"], undefined],
  ]);
  expect(html).toContain("t be told: email. Changed: n</td>");
});

it("takes no words for disposal and no plain failure for monitoring, and counts the rest", async () => {
  const tenant = await oldTenant(kairn, 10, someEvents(3));
  await tenant.ok("POST", "/admin/retention-configs", { dataClass: "audit", retentionDays: 1 });
  await purgeTenant(tenant.id);
  const sent = [
    ["user.account.expire_password", "user"],
    ["cache.purge", "cdn"],
    ["audit.purged", "audit_log"],
    ["delete", "customer"],
    ["retention.email_sent", "campaign"],
    ["gdpr.banner_shown", "page"],
    ["http.request", "route", "failure"],
    ["login", "session", "failure"],
  ];
  await tenant.send(sent.map(([action, entityType, outcome]) => ({ action, entityType, outcome })));
  const { data, html } = await exported(tenant, { format: "soc2" });
  const listed = (id) => eventsUnder(data, id).map(({ source, action }) => `${source} ${action}`);
  expect(["C1.2", "P4.3", "P4.2", "P5.1", "CC7.2"].map(listed)).toEqual([
    ["platform audit.purged"],
    ["platform audit.purged"],
    ["platform retention_config.upsert"],
    [],
    ["api login"],
  ]);
  expect(data.summary.unclassified).toBe(6);
  expect(html).toContain("6 of them couldn't be classified");
  expect(html).toContain("<td>http.request (route)</td>");
});

it.each(["soc2", "hipaa"])("names the bundle that holds all of a %s report", async (format) => {
  const tenant = await kairn.tenant();
  const receipts = await tenant.send(someEvents(3, { action: "view", ...IN_JUNE }));
  const { job, data, html } = await exported(tenant, { format, ...JUNE });
  expect(data.provedBy).toMatchObject({ firstSeq: 3, lastSeq: 5, recordedOutsidePeriod: 3 });
  expect(job.proved_by).toEqual(data.provedBy.request);
  expect(html).toContain(`--start-date ${job.proved_by.start_date}`);

  const { text } = await tenant.download(job.proved_by);
  const { verifierKeys, checkpoint } = data.verification;
  expect((await checkOffline(text, verifierKeys, checkpoint)).status).toBe("intact");
  for (const { id } of receipts) expect(text).toContain(id);
});

it("prints a HIPAA summary that doesn't grow with the log, and keeps every row in the data", async () => {
  const tenant = await kairn.tenant();
  const subjects = Array.from({ length: 100 }, (_, n) => `${n}-${"p".repeat(700)}`);
  for (const batch of [0, 1, 2]) {
    const view = (_, n) => ({
      action: "view",
      entityType: "patient",
      entityId: `p-${batch}-${n}`,
      userId: n % 4 === 0 ? "dr-busy" : `dr-${batch}-${n}`,
      outcome: n % 100 === 0 ? "denied" : "success",
      subjects: n > 995 ? subjects : undefined,
      ...IN_JUNE,
    });
    await tenant.send(Array.from({ length: 1000 }, view));
  }
  const { data, html } = await exported(tenant, { format: "hipaa", ...JUNE });
  expect(data.accessLog).toHaveLength(3000);
  expect(html.length).toBeLessThan(40_000);
  expect(html).toContain("<td>dr-busy</td><td>750</td><td>30</td>");
  expect(html).toContain("<td>2025-06</td><td>3,000</td><td>30</td>");
});

it("prints only the first rows of a long access review", async () => {
  const tenant = await kairn.tenant();
  const { id } = await tenant.addUser("member");
  await tenant.sql(
    `INSERT INTO users SELECT (jsonb_populate_record(u, jsonb_build_object('id', gen_random_uuid(), 'email', n || email))).*
     FROM users u, generate_series(1, 150) n WHERE tenant_id = $1 AND id = $2`,
    [id],
  );
  const { data, html } = await exported(tenant, { format: "soc2", ...JUNE });
  expect(data.accessReview.members).toHaveLength(151);
  expect(html).toContain("The first 100 of 151 are shown");
  expect(html.match(/<td>member<\/td><td>No/g)).toHaveLength(100);
});

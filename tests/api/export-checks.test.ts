import { expect, it } from "vitest";
import { runRequest } from "@/lib/dsar/run-request";
import { purgeTenant } from "@/lib/retention/purge-tenant";
import {
  backUpLog,
  checkOffline,
  exportNow,
  forgeEntry,
  recomputeChain,
} from "../support/evidence";
import { connect, someEvents } from "../support/kairn";
import { oldTenant, record } from "../support/past";

const kairn = await connect("quiet");

const JUNE = { start_date: "2025-06-01", end_date: "2025-06-30" };
const alarmsOf = async (tenant) => (await tenant.read("/audit/status")).alarms;
const edit = (tenant, seq, change) =>
  tenant.sql(`UPDATE audit_logs SET ${change} WHERE tenant_id = $1 AND seq = ${seq}`);

/** Of the entries 3 to 22, the odd ones occurred in June. */
const mixedEvents = () =>
  someEvents(20, { userId: "u" }).map((event, at) => ({
    ...event,
    occurredAt: `2025-0${6 + (at % 2)}-10T12:00:00Z`,
  }));

async function sealedLog() {
  const tenant = await kairn.tenant();
  await tenant.send(mixedEvents());
  await tenant.seal();
  return tenant;
}

it.each([{ format: "raw" }, { format: "custom", fields: ["id"] }])(
  "reads only the period of a $format export, and calls only the whole log intact",
  async (request) => {
    const tenant = await sealedLog();
    expect((await exportNow(tenant, request)).job.log_intact).toBe(true);
    await edit(tenant, 8, "entity_id = 'other'");
    const { job } = await exportNow(tenant, { ...request, ...JUNE });
    expect(job).toMatchObject({ entry_count: 10, log_intact: null });
    expect(await alarmsOf(tenant)).toEqual([]);
    expect((await exportNow(tenant, request)).job.log_intact).toBe(false);
  },
);

it.each(
  Object.entries({
    edited: (tenant) => edit(tenant, 7, "entity_id = 'other'"),
    "edited, with new hashes": (tenant) =>
      edit(tenant, 7, "entity_id = 'other'").then(() => recomputeChain(tenant, { from: 7, to: 7 })),
    blanked: (tenant) =>
      edit(tenant, 7, "actor_salt = NULL, user_id = NULL, api_key_prefix = NULL"),
  }),
)("exports all of a period, and raises the alarm, where one entry was %s", async (_, damage) => {
  const tenant = await sealedLog();
  await damage(tenant);
  const { job } = await exportNow(tenant, { format: "raw", ...JUNE });
  expect(job).toMatchObject({ entry_count: 10, log_intact: false });
  expect(await alarmsOf(tenant)).toMatchObject([{ checker: "verification", brokenAtSeq: 7 }]);
});

it("raises the alarm for a forged entry of the period, far beyond the log's end", async () => {
  const tenant = await sealedLog();
  await forgeEntry(tenant, { seq: 9_000_000 }, 7);
  expect((await exportNow(tenant, { format: "raw", ...JUNE })).job.log_intact).toBe(false);
  expect(await alarmsOf(tenant)).toMatchObject([{ brokenAtSeq: 9_000_000 }]);
});

it("marks the export of a period from a log that was rolled back", async () => {
  const tenant = await sealedLog();
  const restore = await backUpLog(tenant);
  await tenant.send(someEvents(5));
  await tenant.seal();
  await restore();
  expect((await exportNow(tenant, { format: "raw", ...JUNE })).job.log_intact).toBe(false);
});

it("raises no alarm in exports that run beside appends, seals, a purge and an erasure", async () => {
  const tenant = await oldTenant(kairn, 10, someEvents(600));
  await tenant.send(mixedEvents());
  await tenant.ok("POST", "/admin/retention-configs", { dataClass: "audit", retentionDays: 1 });
  const { requestId } = await tenant.ok("POST", "/dsar", { requestType: "delete", subjectId: "u" });
  await runRequest(tenant.id, requestId);
  async function keepExporting(request) {
    const found = [];
    for (let round = 0; round < 5; round += 1) found.push((await exportNow(tenant, request)).job);
    return found.map(({ status, log_intact }) => [status, log_intact]);
  }
  async function keepChanging() {
    await purgeTenant(tenant.id);
    for (let round = 0; round < 10; round += 1) await record(tenant.id, mixedEvents());
  }
  const [raw, bundles] = await Promise.all([
    keepExporting({ format: "raw", start_date: "2020-01-01" }),
    keepExporting({ format: "bundle" }),
    keepChanging(),
  ]);
  expect(raw).toEqual(Array(5).fill(["completed", null]));
  expect(bundles).toEqual(Array(5).fill(["completed", true]));
  expect(await alarmsOf(tenant)).toEqual([]);

  const { job } = await exportNow(tenant, { format: "raw", ...JUNE });
  const { file } = await exportNow(tenant, job.proved_by);
  expect((await checkOffline(file.text, (await tenant.seal()).verifierKey)).status).toBe("intact");
});

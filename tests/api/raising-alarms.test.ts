import { expect, it } from "vitest";
import { OPERATOR } from "@/lib/audit/actor";
import { Kairn } from "@/lib/client";
import { resumeLog } from "@/lib/evidence/resume-log";
import { readRowSecurity } from "@/lib/platform/database/row-security";
import { withTenantSql } from "@/lib/platform/database/sql-scope";
import { purgeTenant } from "@/lib/retention/purge-tenant";
import { backUpLog, exportNow } from "../support/evidence";
import { connect, someEvents } from "../support/kairn";
import { backThen, oldTenant, record } from "../support/past";

const kairn = await connect("quiet");

const alarmsOf = async (tenant) => (await tenant.read("/audit/status")).alarms;
const edit = (tenant, change, seq = 7) =>
  tenant.sql(`UPDATE audit_logs SET ${change} WHERE tenant_id = $1 AND seq = ${seq}`);

/** A log that was intact when it was last verified. */
async function verifiedLog() {
  const tenant = await kairn.tenant();
  const receipts = await tenant.send(someEvents(10, { userId: "u" }));
  const kept = await tenant.seal();
  await tenant.verify();
  return { ...tenant, kept, seventh: receipts[4].id };
}

const job = (request) => async (tenant) =>
  expect((await exportNow(tenant, request)).job.log_intact).toBe(false);
const refusedProof = async (tenant) =>
  expect((await tenant.get(`/audit-logs/${tenant.seventh}/proof`)).body.code).toBe("log_broken");

const CHECKS = {
  "a SOC 2 export": job({ format: "soc2" }),
  "a HIPAA export": job({ format: "hipaa" }),
  "a raw export": job({ format: "raw" }),
  "a custom export": job({ format: "custom", fields: ["id"] }),
  "a raw export of a period": job({ format: "raw", start_date: "2020-01-01" }),
  "a bundle": job({ format: "bundle" }),
  "a bundle of a period": job({ format: "bundle", start_date: "2020-01-01" }),
  "a direct SOC 2 export": (tenant) => tenant.read("/audit-export?format=soc2"),
  "a direct JSON export": (tenant) => tenant.read("/audit-export"),
  "a direct CSV export": (tenant) => tenant.get("/audit-export?format=csv"),
  "a proof": refusedProof,
  "a check of the last entries": (tenant) => tenant.verify("limit=8"),
  "a check of a period": (tenant) =>
    tenant.ok("POST", "/audit-export", { action: "verify_integrity", startDate: "2020-01-01" }),
};

it.each(Object.entries(CHECKS))(
  "%s raises the alarm at a break, but not again at one that was accepted",
  async (_, check) => {
    const tenant = await verifiedLog();
    await edit(tenant, "entity_id = 'other'");
    await check(tenant);
    expect(await alarmsOf(tenant)).toMatchObject([
      { checker: "verification", brokenAtSeq: 7, resumedSince: false },
    ]);
    await resumeLog(tenant.id, OPERATOR, "Looked into");
    await check(tenant);
    expect(await alarmsOf(tenant)).toMatchObject([{ brokenAtSeq: 7, resumedSince: true }]);
    await edit(tenant, "entity_id = 'other'", 9);
    await check(tenant);
    expect(await alarmsOf(tenant)).toMatchObject([{ brokenAtSeq: 9, resumedSince: false }]);
  },
);

it("proves no entry whose actor was blanked with no notice", async () => {
  const tenant = await verifiedLog();
  await edit(tenant, "actor_salt = NULL, user_id = NULL, api_key_prefix = NULL");
  await refusedProof(tenant);
});

it("gives no proof from a log that was rolled back, and shows the checkpoint that it lost", async () => {
  const tenant = await verifiedLog();
  const restore = await backUpLog(tenant);
  const [lost] = await tenant.send(someEvents(3));
  const { checkpoint } = await tenant.seal();
  await restore();
  for (const route of [`${tenant.seventh}/proof`, `${lost.id}/proof`, "consistency?from=3"])
    expect((await tenant.get(`/audit-logs/${route}`)).body.code, route).toBe("log_broken");
  expect(await alarmsOf(tenant)).toMatchObject([{ brokenReason: "checkpoint_mismatch" }]);
  expect(await tenant.read("/audit-logs/checkpoint")).toMatchObject({ checkpoint });
});

it("finds a change in the stored hashes of purged entries, which proofs are cut from", async () => {
  const tenant = await oldTenant(kairn, 10, someEvents(700));
  await tenant.ok("POST", "/admin/retention-configs", { dataClass: "audit", retentionDays: 1 });
  await purgeTenant(tenant.id);
  expect(await tenant.verify()).toMatchObject({ intact: true, purged: 700 });
  await tenant.sql(
    "UPDATE audit_tiles SET hashes = overlay(hashes PLACING sha256('') FROM 33) WHERE tenant_id = $1 AND level = 0 AND index = 1",
  );
  expect((await tenant.verify()).intact).toBe(false);
});

it.each([".", ".."])("proves the entry whose id is %j", async (id) => {
  const tenant = await kairn.tenant();
  const [receipt] = await tenant.send({ id, action: "a", entityType: "t" });
  const { verifierKey } = await tenant.seal();
  const client = new Kairn({ url: kairn.url, apiKey: tenant.apiKey });
  await client.proveEntry(receipt, verifierKey);
  expect(await tenant.read(`/audit/proof?id=${id}`)).toMatchObject({ id, seq: receipt.seq });
});

it("doesn't call tables protected where every request may use the look-up policy", async () => {
  const { id } = await kairn.tenant();
  const state = await withTenantSql(id, async (scope) => {
    await scope.sql("SELECT set_config('app.lookup', 'on', true)");
    return readRowSecurity(scope);
  });
  expect(state.protected).toBe(false);
  expect(state.tables.find(({ table }) => table === "users").otherPolicies).toEqual([
    "pre_tenant_lookup",
  ]);
});

it("shows a stalled sealer beside an old break", async () => {
  const tenant = await backThen(0.01, async () => {
    const made = await kairn.tenant();
    await record(made.id, someEvents(10));
    await edit(made, "action = 'x'");
    await resumeLog(made.id, OPERATOR, "Looked into");
    await record(made.id, someEvents(1));
    return made;
  });
  expect(await alarmsOf(tenant)).toMatchObject([{ resumedSince: true }, { checker: "sealer" }]);
});

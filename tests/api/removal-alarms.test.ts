import { expect, it } from "vitest";
import { runRequest } from "@/lib/dsar/run-request";
import { purgeTenant } from "@/lib/retention/purge-tenant";
import { connect, someEvents } from "../support/kairn";
import { oldTenant } from "../support/past";

const kairn = await connect("quiet");

const REMOVALS = {
  async "an erasure"(tenant) {
    const request = { requestType: "delete", subjectId: "u" };
    await runRequest(tenant.id, (await tenant.ok("POST", "/dsar", request)).requestId);
  },
  async "a purge"(tenant) {
    const policy = { dataClass: "audit", retentionDays: 1 };
    await tenant.ok("POST", "/admin/retention-configs", policy);
    await purgeTenant(tenant.id);
    await tenant.ok("POST", "/admin/retention-configs", { ...policy, retentionDays: 100 });
  },
};

it.each(Object.entries(REMOVALS))(
  "keeps the alarm for an entry that %s found damaged, after a purge that succeeds",
  async (_, remove) => {
    const tenant = await oldTenant(kairn, 10, someEvents(10, { userId: "u" }));
    await tenant.seal();
    await tenant.verify();
    await tenant.sql("UPDATE audit_logs SET entity_id = 'x' WHERE tenant_id = $1 AND seq = 7");
    await remove(tenant);
    await purgeTenant(tenant.id);
    expect((await tenant.read("/audit/status")).alarms).toMatchObject([
      { checker: "verification", brokenAtSeq: 7 },
    ]);
  },
);

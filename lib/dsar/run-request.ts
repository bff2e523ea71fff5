import { SYSTEM } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { sha256Hex } from "@/lib/ledger/sha256";
import { type TenantScope, withTenantScope } from "@/lib/platform/database/tenant-scope";
import { isProblem } from "@/lib/platform/problem";
import { SupersededError } from "@/lib/platform/stored-files";
import { readTenant } from "@/lib/platform/tenant";
import { guardRemoval } from "@/lib/retention/guard-removal";
import { announceRequest } from "./announce-request";
import { Attempt, type LastStep } from "./attempt";
import { checkAuthority } from "./authority";
import { COPIES, totalsOfSources } from "./counts";
import { eraseSubject } from "./erase-subject";
import { exportSubject } from "./export-subject";
import { listLateConnectors, listSources, readSources } from "./progress";
import { signReceipt } from "./receipt";
import { describeRequest, REQUEST_ENTITY } from "./request";
import { reachOf } from "./sources/all-sources";

const UNFINISHED = { in: ["queued" as const, "processing" as const] };

export async function failRequest(
  tenantId: string,
  id: string,
  error = "The request failed several times. The server's log has the cause.",
): Promise<void> {
  await withTenantScope(tenantId, async (scope) => {
    const [row] = await scope.db.dsarRequest.updateManyAndReturn({
      where: { id, status: UNFINISHED },
      data: { status: "failed", error },
    });
    if (!row) return;
    await announceRequest(scope, "dsar.failed", row);
    // The cause stays out of the entry, since another system wrote it.
    await recordAction(scope, SYSTEM, {
      action: "fail",
      entityType: REQUEST_ENTITY,
      entityId: id,
      outcome: "failure",
    });
  });
}

async function complete(
  scope: TenantScope,
  { request, authority }: Attempt,
  finish?: LastStep,
): Promise<void> {
  const { id } = request;
  await listLateConnectors(scope, id);
  const sources = await readSources(scope, id);
  const completedAt = new Date();
  const receipt = signReceipt(request, completedAt, authority.seq, sources);
  const [row] = await scope.db.dsarRequest.updateManyAndReturn({
    where: { id, status: "processing" },
    data: { status: "completed", completedAt, receipt, exportKey: null },
  });
  if (!row) return;
  await finish?.(scope);
  await announceRequest(scope, "dsar.completed", row);
  await recordAction(scope, SYSTEM, {
    action: "complete",
    entityType: REQUEST_ENTITY,
    entityId: id,
    verbatim: { ...totalsOfSources(sources), receipt: sha256Hex("", receipt) },
  });
}

async function carryOut(tenantId: string, id: string): Promise<void> {
  const started = await withTenantScope(tenantId, async (scope) => {
    const [row] = await scope.db.dsarRequest.updateManyAndReturn({
      where: { id, status: UNFINISHED },
      data: { status: "processing" },
    });
    return row && { row, tenant: await readTenant(scope) };
  });
  if (!started) return;
  const { row, tenant } = started;
  const request = describeRequest(tenant, row);
  const isErasure = request.requestType === "delete";
  const authority = await guardRemoval(tenantId, () => checkAuthority(tenant, request));
  const reach = await reachOf(tenant);
  const places = isErasure ? [...reach.sources, COPIES] : reach.sources;
  await withTenantScope(tenantId, (scope) => listSources(scope, id, places));

  const attempt = new Attempt(tenant, row, request, authority, reach);
  const finish = await (isErasure ? eraseSubject : exportSubject)(attempt);
  const failed = places.filter((place) => attempt.failures.has(place.id));
  if (failed.length === 0)
    return withTenantScope(tenantId, (scope) => complete(scope, attempt, finish));
  const causes = failed.map((place) => `${place.name}: ${attempt.failures.get(place.id)?.message}`);
  await failRequest(tenantId, id, causes.join(" "));
}

/** Carries a request on from wherever an earlier attempt stopped. */
export async function runRequest(tenantId: string, id: string): Promise<void> {
  try {
    await carryOut(tenantId, id);
  } catch (error) {
    if (isProblem(error) && error.status < 500) return failRequest(tenantId, id, error.message);
    if (!(error instanceof SupersededError)) throw error;
    // With its row gone, an erasure took the export, and it starts again. Else another attempt has it.
    const isTaken = await withTenantScope(tenantId, (scope) =>
      scope.db.dsarExport.count({ where: { id } }),
    );
    if (!isTaken) await runRequest(tenantId, id);
  }
}

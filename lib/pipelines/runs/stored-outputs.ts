import { type Actor, SYSTEM } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { readExpiryTime } from "@/lib/platform/clock/reading";
import type { Prisma } from "@/lib/platform/database/generated/client";
import { type TenantScope, withTenantScope } from "@/lib/platform/database/tenant-scope";
import { enqueueJob } from "@/lib/platform/jobs/job-table";
import { readStoredFile } from "@/lib/platform/stored-files";
import type { Tenant } from "@/lib/platform/tenant";
import type { Source } from "../definition";
import { expireUploads } from "../uploads";
import {
  definitionOf,
  describeRun,
  dropFiles,
  mapRuns,
  PIPELINE_JOB,
  RUN_ENTITY,
  runFile,
} from "./run";

/** The runs stay, with their counts. */
export async function removeOutputs(
  scope: TenantScope,
  where: Prisma.PipelineRunWhereInput,
  actor: Actor = SYSTEM,
  action = "expire",
): Promise<void> {
  const rows = await scope.db.pipelineRun.updateManyAndReturn({
    where: { ...where, output: { not: null } },
    data: { output: null, run: null, expiresAt: null },
    select: { id: true },
  });
  for (const { id } of rows) await dropFiles(scope, id);
  for (const { id } of rows)
    await recordAction(scope, actor, { action, entityType: RUN_ENTITY, entityId: id });
}

export async function removeExpiredFiles(tenantId: string): Promise<void> {
  const due = { expiresAt: { lte: await readExpiryTime() } };
  await withTenantScope(tenantId, (scope) => expireUploads(scope, due));
  await withTenantScope(tenantId, (scope) => removeOutputs(scope, due));
}

type RunWithData = {
  id: string;
  source: Source;
  /** Reads its output, once that is whole. */
  read?: () => AsyncGenerator<Uint8Array>;
};

/** The runs that hold rows: those with a stored output, and those under way. */
export function runsWithData(scope: TenantScope, tenant: Tenant): Promise<RunWithData[]> {
  return mapRuns(scope, { where: { run: { not: null } } }, (row) => {
    const { id, run } = row;
    const { output } = describeRun(tenant, row);
    const read: RunWithData["read"] =
      run && output
        ? () => readStoredFile(runFile(tenant, id, run, "data"), output.bytes)
        : undefined;
    return { id, source: definitionOf(tenant, row).source, read };
  });
}

/** After an erasure: a stored output expires, and a run that is under way starts again. */
export async function discardRuns(scope: TenantScope, ids: string[]): Promise<void> {
  const restarted = await scope.db.pipelineRun.updateManyAndReturn({
    where: { id: { in: ids }, completedAt: null },
    data: { status: "queued", run: null, progress: null },
    select: { id: true },
  });
  for (const { id } of restarted) {
    await dropFiles(scope, id);
    await enqueueJob(scope, PIPELINE_JOB, id);
  }
  await removeOutputs(scope, { id: { in: ids } });
}

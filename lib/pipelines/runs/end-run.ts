import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { type PipelineRun, Prisma } from "@/lib/platform/database/generated/client";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { encryptCell, type Tenant } from "@/lib/platform/tenant";
import { METRICS } from "@/lib/records/kinds";
import { addRecords } from "@/lib/records/timed-records";
import { expiryFromNow } from "../uploads";
import { Counts, dropFiles, examinationOf, RUN_ENTITY, runCell } from "./run";

export type Ending =
  | { status: "completed"; bytes?: number }
  | { status: "failed"; error: string; code: string }
  | { status: "cancelled" };

const ACTIONS = { completed: "complete", failed: "fail", cancelled: "cancel" };

/** Locks a run that has not ended. With `run`, only while that attempt has it. */
export async function holdRun(
  scope: TenantScope,
  where: { id: string; run?: string },
): Promise<PipelineRun | undefined> {
  const [row] = await scope.db.pipelineRun.updateManyAndReturn({
    where: { ...where, completedAt: null },
    data: { completedAt: null },
  });
  return row;
}

/** Ends a run that the caller holds: its row, its files, its metrics and its audit entry at once. */
export async function endRun(
  scope: TenantScope,
  tenant: Tenant,
  actor: Actor,
  row: PipelineRun,
  ending: Ending,
): Promise<void> {
  const { id, pipelineId } = row;
  const { status } = ending;
  const isDone = status === "completed";
  const bytes = isDone ? ending.bytes : undefined;
  const run = bytes === undefined ? null : row.run;
  const sofar = Counts.parse(row.counts);
  const counts = { ...sofar, written: isDone ? sofar.read - sofar.filtered : 0 };
  await scope.db.pipelineRun.updateMany({
    where: { id },
    data: {
      status,
      run,
      counts,
      inDoubt: null,
      error: status === "failed" ? ending.error : null,
      completedAt: new Date(),
      ...(isDone ? { progress: 100 } : { exposed: [], examined: Prisma.DbNull, warnings: [] }),
      ...(bytes !== undefined && {
        output: encryptCell(tenant, runCell(id, "output"), bytes),
        expiresAt: expiryFromNow(),
      }),
    },
  });
  await dropFiles(scope, id, run);
  const metrics = Object.entries(counts).map(([name, value]) => ({
    id: `${pipelineId}:${id}:${name}`,
    name: `pipeline.rows_${name}`,
    value,
  }));
  await addRecords(scope, actor, METRICS, metrics);
  await recordAction(scope, actor, {
    action: ACTIONS[status],
    entityType: RUN_ENTITY,
    entityId: id,
    outcome: status === "failed" ? "failure" : "success",
    // The error's code only: its text may name a field, and a JSON key can be anything.
    verbatim: {
      pipelineId,
      counts,
      ...(isDone && examinationOf(row)),
      ...(status === "failed" && { code: ending.code }),
    },
  });
}

import { randomUUID } from "node:crypto";
import { BrokenError } from "@/lib/ledger/bundle-verdict";
import { config } from "@/lib/platform/config";
import type { Prisma } from "@/lib/platform/database/generated/client";
import { withTenantScope } from "@/lib/platform/database/tenant-scope";
import { DAY_MS } from "@/lib/platform/dates";
import { isProblem } from "@/lib/platform/problem";
import { FileWriter } from "@/lib/platform/stored-files";
import { readTenant } from "@/lib/platform/tenant";
import { reportBreak } from "../monitor-log";
import { ExportRequest } from "./export-request";
import { EXPORT_TABLES, keepOnlyRun, signResult } from "./export-storage";
import type { ExportTask, Written } from "./export-task";
import { writeBundle } from "./write-bundle";
import { writeHipaa } from "./write-hipaa";
import { writeSoc2 } from "./write-soc2";
import { writeTable } from "./write-table";

const WRITERS: Record<ExportRequest["format"], (task: ExportTask) => Promise<Written>> = {
  raw: writeTable,
  custom: writeTable,
  bundle: writeBundle,
  soc2: writeSoc2,
  hipaa: writeHipaa,
};

type Change = Prisma.ComplianceExportUpdateManyMutationInput;

/** Ends an unfinished export. With a `run`, only if no later attempt has taken it over. */
function finish(
  tenantId: string,
  where: { id: string; run?: string },
  change: Change,
): Promise<void> {
  return withTenantScope(tenantId, async (scope) => {
    const completedAt = new Date();
    const expiresAt = new Date(completedAt.getTime() + config().EXPORT_TTL_DAYS * DAY_MS);
    const { count } = await scope.db.complianceExport.updateMany({
      where: { ...where, completedAt: null },
      data: { ...change, completedAt, expiresAt },
    });
    if (count > 0)
      await keepOnlyRun(
        scope,
        where.id,
        change.status === "completed" ? (where.run ?? null) : null,
      );
  });
}

export function failExport(tenantId: string, id: string): Promise<void> {
  const error = "The export failed several times. The server's log has the cause.";
  return finish(tenantId, { id }, { status: "failed", error });
}

/** Each attempt writes its own copy, and only the latest attempt can complete the export. */
export async function runExport(tenantId: string, id: string): Promise<void> {
  const run = randomUUID();
  const started = await withTenantScope(tenantId, async (scope) => {
    const [row] = await scope.db.complianceExport.updateManyAndReturn({
      where: { id, completedAt: null },
      data: { status: "processing", run, progress: 0 },
    });
    if (row) await keepOnlyRun(scope, id, run);
    return row && { tenant: await readTenant(scope), request: ExportRequest.parse(row.request) };
  });
  if (!started) return;

  const { tenant, request } = started;
  const update = (data: Change): Promise<boolean> =>
    withTenantScope(tenantId, async (scope) => {
      const where = { id, run, completedAt: null };
      return (await scope.db.complianceExport.updateMany({ where, data })).count > 0;
    });
  let shown = 0;
  const onProgress = async (done: number): Promise<void> => {
    const progress = Math.min(99, Math.floor(done * 100));
    if (progress <= shown) return;
    shown = progress;
    if (!(await update({ progress }))) throw new Error("The export is no longer this attempt's");
  };

  const data = new FileWriter({ tables: EXPORT_TABLES, tenant, ownerId: id, run, file: "data" });
  const report = new FileWriter({
    tables: EXPORT_TABLES,
    tenant,
    ownerId: id,
    run,
    file: "report",
  });
  try {
    const written = await WRITERS[request.format]({ tenant, request, data, report, onProgress });
    await data.close();
    await report.close();
    const bytes = { data: data.bytes, report: report.bytes };
    const result = signResult(tenant, { id, run, request }, { ...written, bytes });
    await finish(tenantId, { id, run }, { status: "completed", progress: 100, result });
  } catch (error) {
    if (error instanceof BrokenError) await reportBreak(tenantId, error);
    const isFinal = error instanceof BrokenError || (isProblem(error) && error.status < 500);
    if (isFinal)
      return finish(tenantId, { id, run }, { status: "failed", error: (error as Error).message });
    // Deleting an export is how it is cancelled, so that is no failure.
    if (await update({ progress: shown })) throw error;
  }
}

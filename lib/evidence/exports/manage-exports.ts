import { randomBytes } from "node:crypto";
import { z } from "zod";
import { type Actor, SYSTEM } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { readExpiryTime, recentExpiryTime } from "@/lib/platform/clock/reading";
import type { ComplianceExport, Prisma } from "@/lib/platform/database/generated/client";
import { type TenantScope, withTenantScope } from "@/lib/platform/database/tenant-scope";
import { limit, wholeNumber } from "@/lib/platform/fields";
import { enqueueJob } from "@/lib/platform/jobs/job-table";
import { notFound, Problem } from "@/lib/platform/problem";
import { readStoredFile } from "@/lib/platform/stored-files";
import { readTenant, type Tenant } from "@/lib/platform/tenant";
import { describeFile, type ExportFile, ExportJob, ExportRequest } from "./export-request";
import { EXPORT_TABLES, keepOnlyRun, openResult } from "./export-storage";

export const EXPORT_JOB = "export";
const ENTITY = "compliance_export";
const MAX_UNFINISHED = 20;

export const ExportListQuery = z.object({
  limit: limit(50, 200),
  offset: wholeNumber(0).default(0),
});
export const ExportList = z.object({ exports: z.array(ExportJob), total: z.int() });

function describe(tenant: Tenant, row: ComplianceExport): ExportJob {
  const request = ExportRequest.parse(row.request);
  const result = openResult(tenant, row);
  return {
    id: row.id,
    format: request.format,
    status: row.status,
    progress: row.progress,
    start_date: request.start_date ?? null,
    end_date: request.end_date ?? null,
    fields: request.fields ?? null,
    since_size: request.since_size ?? null,
    requested_by: row.requestedBy,
    created_at: row.createdAt.toISOString(),
    completed_at: row.completedAt?.toISOString() ?? null,
    expires_at: row.expiresAt?.toISOString() ?? null,
    entry_count: result?.entries ?? null,
    size_bytes: result?.bytes.data ?? null,
    file_name: describeFile(row.id, request, "data").fileName,
    has_report: Boolean(result?.bytes.report),
    log_intact: result?.intact ?? null,
    proved_by: result?.provedBy ?? null,
    error: row.error,
  };
}

/** An export is out of reach from the moment that it expires, whenever its rows are removed. */
function unexpired(): Prisma.ComplianceExportWhereInput {
  return { OR: [{ expiresAt: null }, { expiresAt: { gt: recentExpiryTime() } }] };
}

async function findRow(scope: TenantScope, id: string): Promise<ComplianceExport> {
  const row = await scope.db.complianceExport.findFirst({ where: { id, ...unexpired() } });
  if (!row) throw notFound("Export");
  return row;
}

export async function createExport(
  scope: TenantScope,
  actor: Actor,
  request: ExportRequest,
): Promise<ExportJob> {
  if ((await scope.db.complianceExport.count({ where: { completedAt: null } })) >= MAX_UNFINISHED) {
    const detail = `The limit is ${MAX_UNFINISHED} unfinished exports. Wait for one, or delete one.`;
    throw new Problem(429, "rate_limited", detail, { retryAfter: 10 });
  }
  const id = `exp_${randomBytes(12).toString("hex")}`;
  const row = await scope.db.complianceExport.create({
    data: {
      tenantId: scope.tenantId,
      id,
      request,
      requestedBy: actor.userName ?? "system",
      createdAt: new Date(),
    },
  });
  await enqueueJob(scope, EXPORT_JOB, id);
  await recordAction(scope, actor, {
    action: "create",
    entityType: ENTITY,
    entityId: id,
    after: request,
  });
  return describe(await readTenant(scope), row);
}

export async function listExports(
  scope: TenantScope,
  { limit, offset }: z.output<typeof ExportListQuery>,
): Promise<z.infer<typeof ExportList>> {
  const where = unexpired();
  const tenant = await readTenant(scope);
  const rows = await scope.db.complianceExport.findMany({
    where,
    orderBy: { createdAt: "desc" },
    take: limit,
    skip: offset,
  });
  return {
    exports: rows.map((row) => describe(tenant, row)),
    total: await scope.db.complianceExport.count({ where }),
  };
}

export async function getExport(scope: TenantScope, id: string): Promise<ExportJob> {
  return describe(await readTenant(scope), await findRow(scope, id));
}

async function remove(
  scope: TenantScope,
  actor: Actor,
  row: ComplianceExport,
  action: string,
): Promise<void> {
  const { count } = await scope.db.complianceExport.deleteMany({ where: { id: row.id } });
  if (count > 0)
    await recordAction(scope, actor, {
      action,
      entityType: ENTITY,
      entityId: row.id,
      before: row.request,
    });
}

/** A job that is still running stops at its next write. */
export async function deleteExport(
  scope: TenantScope,
  actor: Actor,
  id: string,
): Promise<ExportJob> {
  const row = await findRow(scope, id);
  await remove(scope, actor, row, "delete");
  return describe(await readTenant(scope), row);
}

export async function removeExpiredExports(tenantId: string): Promise<void> {
  const where = { expiresAt: { lte: await readExpiryTime() } };
  for (const row of await withTenantScope(tenantId, (scope) =>
    scope.db.complianceExport.findMany({ where }),
  )) {
    await withTenantScope(tenantId, (scope) => remove(scope, SYSTEM, row, "expire"));
  }
}

type StoredExport = {
  id: string;
  request: ExportRequest;
  createdAt: Date;
  /** Reads its data file, once that is whole. */
  read?: () => AsyncGenerator<Uint8Array>;
};

/** The exports that may hold entries: those that are made, or being made. */
export async function exportsWithData(scope: TenantScope, tenant: Tenant): Promise<StoredExport[]> {
  const rows = await scope.db.complianceExport.findMany({
    where: { status: { in: ["processing", "completed"] } },
  });
  return rows.map((row) => {
    const { id, run, createdAt } = row;
    const bytes = openResult(tenant, row)?.bytes.data;
    const read: StoredExport["read"] =
      run === null || bytes === undefined
        ? undefined
        : () =>
            readStoredFile(
              { tables: EXPORT_TABLES, tenant, ownerId: id, run, file: "data" },
              bytes,
            );
    return { id, request: ExportRequest.parse(row.request), createdAt, read };
  });
}

/** After an erasure: a finished export expires, and one that is being made starts again. */
export async function discardExports(scope: TenantScope, ids: string[]): Promise<void> {
  const restarted = await scope.db.complianceExport.updateManyAndReturn({
    where: { id: { in: ids }, completedAt: null },
    data: { status: "queued", run: null, progress: 0 },
  });
  for (const { id } of restarted) {
    await keepOnlyRun(scope, id, null);
    await enqueueJob(scope, EXPORT_JOB, id);
  }
  const where = { id: { in: ids }, completedAt: { not: null } };
  const finished = await scope.db.complianceExport.findMany({ where });
  await scope.db.complianceExport.deleteMany({ where });
  for (const { id, request } of finished) {
    await recordAction(scope, SYSTEM, {
      action: "expire",
      entityType: ENTITY,
      entityId: id,
      before: request,
    });
  }
}

export type OpenedFile = {
  pieces: AsyncGenerator<Uint8Array>;
  fileName: string;
  contentType: string;
  bytes: number;
};

export async function openDownload(
  scope: TenantScope,
  tenant: Tenant,
  actor: Actor,
  id: string,
  file: ExportFile,
): Promise<OpenedFile> {
  const row = await findRow(scope, id);
  if (row.status !== "completed" || !row.run) {
    const detail = row.error
      ? `The export failed: ${row.error}`
      : `The export is still ${row.status}.`;
    throw new Problem(409, "export_not_ready", detail);
  }
  const request = ExportRequest.parse(row.request);
  const bytes = openResult(tenant, row)?.bytes[file];
  if (bytes === undefined)
    throw new Problem(409, "export_changed", "The stored export was changed. Make a new one.");
  if (file === "report" && bytes === 0) {
    throw new Problem(404, "not_found", "Only soc2 and hipaa exports have a printable report.");
  }
  const metadata = { format: request.format, file };
  await recordAction(scope, actor, {
    action: "download",
    entityType: ENTITY,
    entityId: id,
    metadata,
  });
  const pieces = readStoredFile(
    { tables: EXPORT_TABLES, tenant, ownerId: id, run: row.run, file },
    bytes,
  );
  return { pieces, bytes, ...describeFile(id, request, file) };
}

import { z } from "zod";
import type { JsonObject } from "@/lib/ledger/json";
import { recentExpiryTime } from "@/lib/platform/clock/reading";
import type { PipelineRun, Prisma } from "@/lib/platform/database/generated/client";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import type { StoredFile } from "@/lib/platform/stored-files";
import { type Cell, decryptCell, type Tenant } from "@/lib/platform/tenant";
import { type Definition, Target } from "../definition";
import { Finding } from "../transforms/examine-output";
import { Exposure } from "../transforms/trace-fields";

export const PIPELINE_JOB = "pipeline";
export const RUN_ENTITY = "pipeline_run";

const TABLES = { owners: "pipeline_runs", chunks: "pipeline_run_chunks" };

export const Counts = z.object({
  read: z.int(),
  filtered: z.int(),
  skipped: z.int().describe("A file's unreadable rows and its total, which `read` leaves out"),
  written: z.int(),
});
export type Counts = z.infer<typeof Counts>;

export const NO_ROWS: Counts = { read: 0, filtered: 0, skipped: 0, written: 0 };

export const Examined = z.object({
  values: z.int().describe("All that left, empty ones aside. Their keys were examined too"),
  exposedFields: z.int().describe("Of which `exposed` lists the first 100"),
  found: z.array(Finding).describe("The fields of `exposed` whose values or keys were recognised"),
});
export type Examined = z.infer<typeof Examined>;

export const Run = z.object({
  id: z.string(),
  pipelineId: z.string(),
  status: z.enum(["queued", "processing", "completed", "failed", "cancelled"]),
  progress: z.int().nullable().describe("In percent. Null when the source's size isn't known"),
  counts: Counts,
  target: Target,
  exposed: z.array(Exposure).describe("Fields that looked personal and left untouched"),
  examined: Examined.nullable().describe(
    "Null until the run completes, and for a run of version 0.1.0, which examined only a sample",
  ),
  warnings: z.array(z.string()).describe("What was left out or guessed in reading the source"),
  output: z
    .object({ bytes: z.int(), expiresAt: z.string() })
    .nullable()
    .describe("While there is a file to download"),
  error: z.string().nullable(),
  requestedBy: z.string(),
  createdAt: z.string(),
  completedAt: z.string().nullable(),
});
export type Run = z.infer<typeof Run>;

/** For an audit entry. It holds no field's name, since a JSON key can be anything. */
export function examinationOf({ examined }: PipelineRun): JsonObject {
  const known = Run.shape.examined.parse(examined);
  return known ? { examinedValues: known.values, exposedFields: known.exposedFields } : {};
}

export function runCell(id: string, column: "definition" | "output"): Cell {
  return [TABLES.owners, id, column];
}

export function definitionOf(tenant: Tenant, { id, definition }: PipelineRun): Definition {
  return decryptCell<Definition>(tenant, runCell(id, "definition"), definition);
}

/** Reads runs one at a time, since each has a copy of a definition that can be megabytes. */
export async function mapRuns<T>(
  scope: TenantScope,
  query: Pick<Prisma.PipelineRunFindManyArgs, "where" | "orderBy" | "take" | "skip">,
  map: (row: PipelineRun) => T,
): Promise<T[]> {
  const results: T[] = [];
  for (const { id } of await scope.db.pipelineRun.findMany({ ...query, select: { id: true } })) {
    const row = await scope.db.pipelineRun.findFirst({ where: { id } });
    if (row) results.push(map(row));
  }
  return results;
}

export function runFile(
  tenant: Tenant,
  ownerId: string,
  run: string,
  file: "data" | "spool",
): StoredFile {
  return { tables: TABLES, tenant, ownerId, run, file };
}

/** Drops all that a run has stored, but for the output of the attempt `kept`. */
export async function dropFiles(
  scope: SqlScope,
  id: string,
  kept: string | null = null,
): Promise<void> {
  await scope.sql(
    `DELETE FROM ${TABLES.chunks} WHERE tenant_id = $1 AND owner_id = $2 AND (run IS DISTINCT FROM $3 OR file <> 'data')`,
    [scope.tenantId, id, kept],
  );
}

export function describeRun(tenant: Tenant, row: PipelineRun): Run {
  const { id, pipelineId, progress, output, expiresAt, error, requestedBy } = row;
  // An output is out of reach from the moment that it expires, whenever its pieces are removed.
  const isStored = output && expiresAt && expiresAt > recentExpiryTime();
  return {
    id,
    pipelineId,
    status: Run.shape.status.parse(row.status),
    progress,
    counts: Counts.parse(row.counts),
    target: definitionOf(tenant, row).target,
    exposed: Run.shape.exposed.parse(row.exposed),
    examined: row.status === "completed" ? Run.shape.examined.parse(row.examined) : null,
    warnings: Run.shape.warnings.parse(row.warnings),
    output: isStored
      ? {
          bytes: decryptCell<number>(tenant, runCell(id, "output"), output),
          expiresAt: expiresAt.toISOString(),
        }
      : null,
    error,
    requestedBy,
    createdAt: row.createdAt.toISOString(),
    completedAt: row.completedAt?.toISOString() ?? null,
  };
}

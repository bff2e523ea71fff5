import { randomBytes } from "node:crypto";
import { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { toJson } from "@/lib/ledger/json";
import type { PipelineRun } from "@/lib/platform/database/generated/client";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { limit, wholeNumber } from "@/lib/platform/fields";
import { enqueueJob } from "@/lib/platform/jobs/job-table";
import { notFound, Problem } from "@/lib/platform/problem";
import { readStoredFile } from "@/lib/platform/stored-files";
import { encryptCell, type Tenant } from "@/lib/platform/tenant";
import { outline } from "../definition";
import { checkDefinition, getPipeline, holdPipeline, requireIdle } from "../manage-pipelines";
import { endRun, holdRun } from "./end-run";
import {
  describeRun,
  examinationOf,
  mapRuns,
  NO_ROWS,
  PIPELINE_JOB,
  RUN_ENTITY,
  Run,
  runCell,
  runFile,
} from "./run";
import { removeOutputs } from "./stored-outputs";

const MAX_UNFINISHED = 10;
const CONTENT_TYPES = { csv: "text/csv; charset=utf-8", jsonl: "application/x-ndjson" };

export const RunQuery = z.object({ limit: limit(20, 200), offset: wholeNumber(0).default(0) });
export const RunList = z.object({ runs: z.array(Run), total: z.int() });

async function findRow(scope: TenantScope, id: string): Promise<PipelineRun> {
  const row = await scope.db.pipelineRun.findFirst({ where: { id } });
  if (!row) throw notFound("Run");
  return row;
}

export async function getRun(scope: TenantScope, tenant: Tenant, id: string): Promise<Run> {
  return describeRun(tenant, await findRow(scope, id));
}

export async function startRun(
  scope: TenantScope,
  tenant: Tenant,
  actor: Actor,
  pipelineId: string,
): Promise<Run> {
  const pipeline = await holdPipeline(scope, tenant, pipelineId);
  requireIdle(pipeline);
  const { source, transforms, target } = pipeline;
  const definition = { source, transforms, target };
  await checkDefinition(scope, definition);
  if ((await scope.db.pipelineRun.count({ where: { completedAt: null } })) >= MAX_UNFINISHED) {
    const detail = `The limit is ${MAX_UNFINISHED} unfinished runs. Wait for one, or cancel one.`;
    throw new Problem(429, "rate_limited", detail, { retryAfter: 10 });
  }
  const id = `run_${randomBytes(12).toString("hex")}`;
  const row = await scope.db.pipelineRun.create({
    data: {
      tenantId: tenant.id,
      id,
      pipelineId,
      definition: encryptCell(tenant, runCell(id, "definition"), toJson(definition)),
      requestedBy: actor.userName ?? "system",
      counts: NO_ROWS,
      createdAt: new Date(),
    },
  });
  await enqueueJob(scope, PIPELINE_JOB, id);
  await recordAction(scope, actor, {
    action: "start",
    entityType: RUN_ENTITY,
    entityId: id,
    after: outline(definition),
    verbatim: { pipelineId },
  });
  return describeRun(tenant, row);
}

export async function listRuns(
  scope: TenantScope,
  tenant: Tenant,
  pipelineId: string,
  query: z.output<typeof RunQuery>,
): Promise<z.infer<typeof RunList>> {
  await getPipeline(scope, tenant, pipelineId);
  const where = { pipelineId };
  const page = { where, take: query.limit, skip: query.offset };
  return {
    runs: await mapRuns(scope, { ...page, orderBy: { createdAt: "desc" } }, (row) =>
      describeRun(tenant, row),
    ),
    total: await scope.db.pipelineRun.count({ where }),
  };
}

/** It ends here and now. The job notices at its next report, and can no longer commit. */
export async function cancelRun(
  scope: TenantScope,
  tenant: Tenant,
  actor: Actor,
  id: string,
): Promise<Run> {
  const row = await holdRun(scope, { id });
  if (!row)
    throw new Problem(
      409,
      "run_ended",
      `The run has ended already: it is ${(await findRow(scope, id)).status}.`,
    );
  if (row.inDoubt)
    throw new Problem(
      409,
      "run_committing",
      "The run is committing its rows, so it is too late to cancel.",
    );
  await endRun(scope, tenant, actor, row, { status: "cancelled" });
  return getRun(scope, tenant, id);
}

export async function deleteOutput(
  scope: TenantScope,
  tenant: Tenant,
  actor: Actor,
  id: string,
): Promise<Run> {
  await removeOutputs(scope, { id }, actor, "delete");
  return getRun(scope, tenant, id);
}

export async function openOutput(
  scope: TenantScope,
  tenant: Tenant,
  actor: Actor,
  id: string,
): Promise<{
  pieces: AsyncGenerator<Uint8Array>;
  fileName: string;
  contentType: string;
  bytes: number;
  headers: Record<string, string>;
}> {
  const row = await findRow(scope, id);
  const { status, target, output, createdAt, examined, exposed, warnings } = describeRun(
    tenant,
    row,
  );
  if (target.type !== "download")
    throw new Problem(409, "no_output", "The run's target is a table.");
  if (status !== "completed")
    throw new Problem(409, "no_output", `The run has no output: it is ${status}.`);
  if (!output || !row.run)
    throw new Problem(
      410,
      "output_expired",
      "The output has expired, or was deleted or erased. Run the pipeline again.",
    );
  const { name } = await getPipeline(scope, tenant, row.pipelineId);
  await recordAction(scope, actor, {
    action: "download",
    entityType: RUN_ENTITY,
    entityId: id,
    verbatim: examinationOf(row),
  });
  return {
    pieces: readStoredFile(runFile(tenant, id, row.run, "data"), output.bytes),
    fileName: `${name}-${createdAt.slice(0, 10)}.${target.format}`,
    contentType: CONTENT_TYPES[target.format],
    bytes: output.bytes,
    headers: {
      "X-Kairn-Examined": examined ? "all" : "sample",
      "X-Kairn-Exposed-Fields": String(examined?.exposedFields ?? exposed.length),
      "X-Kairn-Warnings": String(warnings.length),
    },
  };
}

import { randomBytes } from "node:crypto";
import { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { toJson } from "@/lib/ledger/json";
import type { Pipeline as Row } from "@/lib/platform/database/generated/client";
import { lockForTenant } from "@/lib/platform/database/sql-scope";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { requiredText } from "@/lib/platform/fields";
import type { JsonPage } from "@/lib/platform/json-page";
import { listSettings } from "@/lib/platform/list-settings";
import { invalid, notFound, Problem } from "@/lib/platform/problem";
import { decryptCell, encryptCell, type Tenant } from "@/lib/platform/tenant";
import { Version, versionOf } from "@/lib/platform/versions";
import { Definition, outline, Source, Target } from "./definition";
import { requireConnector } from "./load-connector";
import { describeRun, Run } from "./runs/run";
import { planSteps } from "./transforms/plan-steps";
import { requireUpload } from "./uploads";

const ENTITY = "pipeline";
const MAX_PIPELINES = 100;

export const NewPipeline = Definition.extend({ name: requiredText(100).trim() });
export const PipelineChange = NewPipeline.partial();

export const Pipeline = z.object({
  id: z.string(),
  name: z.string(),
  source: Source,
  transforms: Definition.shape.transforms,
  target: Target,
  lastRun: Run.nullable(),
  createdAt: z.string(),
  updatedAt: z.string(),
  version: Version,
});
export type Pipeline = z.infer<typeof Pipeline>;

function seal(tenant: Tenant, id: string, definition: Definition): Buffer<ArrayBuffer> {
  return encryptCell(tenant, ["pipelines", id, "definition"], toJson(definition));
}

async function describe(scope: TenantScope, tenant: Tenant, row: Row): Promise<Pipeline> {
  const { id, name } = row;
  const last = await scope.db.pipelineRun.findFirst({
    where: { pipelineId: id },
    orderBy: { createdAt: "desc" },
  });
  const definition = decryptCell<Definition>(
    tenant,
    ["pipelines", id, "definition"],
    row.definition,
  );
  return {
    id,
    name,
    ...definition,
    lastRun: last && describeRun(tenant, last),
    createdAt: row.createdAt.toISOString(),
    updatedAt: row.updatedAt.toISOString(),
    version: versionOf(id, name, definition),
  };
}

/** All that can be checked without reaching another system. */
export async function checkDefinition(
  scope: TenantScope,
  { source, transforms, target }: Definition,
): Promise<void> {
  const { faults } = planSteps(transforms);
  if (faults.length > 0)
    throw invalid(
      faults.map(({ index, part, message }) => ({ path: `transforms.${index}.${part}`, message })),
    );
  if (source.type === "file") await requireUpload(scope, source.uploadId);
  if ("connectorId" in source) await requireConnector(scope, "source", source);
  if (target.type !== "postgres") return;
  await requireConnector(scope, "target", target);
  const parts = ["connectorId", "schema", "table"] as const;
  if (source.type === "postgres" && parts.every((part) => source[part] === target[part]))
    throw invalid([{ path: "target.table", message: "is the source table; choose another" }]);
}

export async function createPipeline(
  scope: TenantScope,
  tenant: Tenant,
  actor: Actor,
  { name, ...definition }: z.output<typeof NewPipeline>,
): Promise<Pipeline> {
  await checkDefinition(scope, definition);
  if ((await scope.db.pipeline.count()) >= MAX_PIPELINES)
    throw new Problem(409, "limit_reached", `The limit is ${MAX_PIPELINES} pipelines.`);
  const id = `pipe_${randomBytes(12).toString("hex")}`;
  const now = new Date();
  const row = await scope.db.pipeline.create({
    data: {
      tenantId: tenant.id,
      id,
      name,
      definition: seal(tenant, id, definition),
      createdAt: now,
      updatedAt: now,
    },
  });
  await recordAction(scope, actor, {
    action: "create",
    entityType: ENTITY,
    entityId: id,
    after: outline(definition),
  });
  return describe(scope, tenant, row);
}

export function listPipelines(scope: TenantScope, tenant: Tenant): Promise<JsonPage> {
  return listSettings(
    scope,
    { table: "pipelines", column: "definition", order: "created_at DESC" },
    () => allPipelines(scope, tenant),
    (own, id) => getPipeline(own, tenant, id),
  );
}

async function allPipelines(scope: TenantScope, tenant: Tenant): Promise<Pipeline[]> {
  const pipelines: Pipeline[] = [];
  for (const row of await scope.db.pipeline.findMany({ orderBy: { createdAt: "desc" } }))
    pipelines.push(await describe(scope, tenant, row));
  return pipelines;
}

export async function getPipeline(
  scope: TenantScope,
  tenant: Tenant,
  id: string,
): Promise<Pipeline> {
  const row = await scope.db.pipeline.findFirst({ where: { id } });
  if (!row) throw notFound("Pipeline");
  return describe(scope, tenant, row);
}

/** Reads it, and keeps others from changing, starting or deleting one until the transaction ends. */
export async function holdPipeline(
  scope: TenantScope,
  tenant: Tenant,
  id: string,
): Promise<Pipeline> {
  await lockForTenant(scope, "pipelines");
  return getPipeline(scope, tenant, id);
}

export function requireIdle({ lastRun }: Pipeline): void {
  if (lastRun && !lastRun.completedAt)
    throw new Problem(
      409,
      "run_under_way",
      "The pipeline is running. Wait for that run, or cancel it.",
    );
}

/** A run that is under way goes on as it began. */
export async function changePipeline(
  scope: TenantScope,
  tenant: Tenant,
  actor: Actor,
  id: string,
  change: z.output<typeof PipelineChange>,
): Promise<Pipeline> {
  const before = await holdPipeline(scope, tenant, id);
  const { name, source, transforms, target } = { ...before, ...change };
  const definition = { source, transforms, target };
  if (change.source || change.transforms || change.target) await checkDefinition(scope, definition);
  await scope.db.pipeline.updateMany({
    where: { id },
    data: { name, definition: seal(tenant, id, definition), updatedAt: new Date() },
  });
  await recordAction(scope, actor, {
    action: "update",
    entityType: ENTITY,
    entityId: id,
    before: outline(before),
    after: outline(definition),
  });
  return getPipeline(scope, tenant, id);
}

/** Its runs and their outputs go with it. */
export async function deletePipeline(
  scope: TenantScope,
  tenant: Tenant,
  actor: Actor,
  id: string,
): Promise<Pipeline> {
  const gone = await holdPipeline(scope, tenant, id);
  requireIdle(gone);
  await scope.db.pipeline.deleteMany({ where: { id } });
  await recordAction(scope, actor, {
    action: "delete",
    entityType: ENTITY,
    entityId: id,
    before: outline(gone),
  });
  return gone;
}

import { randomBytes } from "node:crypto";
import { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { DAY_MS } from "@/lib/platform/dates";
import { anyOf, limit, wholeNumber } from "@/lib/platform/fields";
import { enqueueJob } from "@/lib/platform/jobs/job-table";
import { Problem } from "@/lib/platform/problem";
import { encryptCell, type Tenant } from "@/lib/platform/tenant";
import { termsOf } from "./authority";
import {
  NotSearchedSources,
  notSearchedIn,
  SourceState,
  summarise,
  Totals,
  totalsOfSources,
} from "./counts";
import { readSources } from "./progress";
import {
  cellOf,
  DSAR_JOB,
  DsarRequest,
  describeRequest,
  findRequest,
  type NewRequest,
  REQUEST_ENTITY,
  RequestStatus,
} from "./request";
import { dsarSettings } from "./settings";

export const Accepted = z.object({
  requestId: z.string(),
  status: z.literal("queued"),
  decryptionKey: z.string().optional().describe("Hex. It is shown this once"),
});
export type Accepted = z.infer<typeof Accepted>;

export const RequestQuery = z.object({
  status: anyOf(RequestStatus).optional(),
  order: z
    .enum(["newest", "due"], { error: "must be newest or due" })
    .default("newest")
    .describe("`due` puts open requests first, the most urgent on top"),
  limit: limit(50, 200),
  offset: wholeNumber(0).default(0),
});
export const RequestList = z.object({
  requests: z.array(DsarRequest),
  count: z.int().describe("In this answer"),
  total: z.int(),
});
export type RequestList = z.infer<typeof RequestList>;

export const RequestDetail = DsarRequest.extend({
  sources: z.array(SourceState),
  totals: Totals,
  notSearched: NotSearchedSources,
  summary: z.string().nullable().describe("The result in words, once it is completed"),
  downloadable: z.boolean(),
});
export type RequestDetail = z.infer<typeof RequestDetail>;

export async function openRequest(
  scope: TenantScope,
  tenant: Tenant,
  actor: Actor,
  asked: NewRequest,
): Promise<Accepted> {
  const { requestType, subjectType, subjectId, options } = asked;
  const id = `dsar_${randomBytes(12).toString("hex")}`;
  const settings = dsarSettings(tenant);
  const decryptionKey =
    requestType === "export" && options?.encrypt ? randomBytes(32).toString("hex") : undefined;
  const requestedAt = new Date();
  const row = await scope.db.dsarRequest.create({
    data: {
      tenantId: tenant.id,
      id,
      requestType,
      subjectType,
      subjectId: encryptCell(tenant, cellOf(id, "subject_id"), subjectId),
      encrypted: decryptionKey !== undefined,
      exportKey: decryptionKey
        ? encryptCell(tenant, cellOf(id, "export_key"), decryptionKey)
        : null,
      requestedBy: actor.userName ?? "system",
      requestedAt,
      dueAt: new Date(requestedAt.getTime() + settings.dueDays * DAY_MS),
    },
  });
  await enqueueJob(scope, DSAR_JOB, id);
  await recordAction(scope, actor, {
    action: "create",
    entityType: REQUEST_ENTITY,
    entityId: id,
    after: { requestType, subjectType, dueAt: row.dueAt },
    verbatim: { terms: termsOf(tenant, describeRequest(tenant, row), settings) },
  });
  return { requestId: id, status: "queued", decryptionKey };
}

export async function listRequests(
  scope: TenantScope,
  tenant: Tenant,
  query: z.output<typeof RequestQuery>,
): Promise<RequestList> {
  const where = query.status ? { status: { in: query.status } } : {};
  const rows = await scope.db.dsarRequest.findMany({
    where,
    orderBy:
      query.order === "due"
        ? [{ completedAt: { sort: "desc", nulls: "first" } }, { dueAt: "asc" }, { id: "asc" }]
        : [{ requestedAt: "desc" }, { id: "asc" }],
    take: query.limit,
    skip: query.offset,
  });
  const requests = rows.map((row) => describeRequest(tenant, row));
  return { requests, count: requests.length, total: await scope.db.dsarRequest.count({ where }) };
}

export async function getRequest(
  scope: TenantScope,
  tenant: Tenant,
  id: string,
): Promise<RequestDetail> {
  const request = describeRequest(tenant, await findRequest(scope, id));
  const sources = await readSources(scope, id);
  const isCompleted = request.status === "completed";
  return {
    ...request,
    sources,
    totals: totalsOfSources(sources),
    notSearched: notSearchedIn(sources),
    summary: isCompleted ? summarise(request.requestType, sources) : null,
    downloadable: isCompleted && (await scope.db.dsarExport.count({ where: { id } })) > 0,
  };
}

export async function retryRequest(
  scope: TenantScope,
  actor: Actor,
  id: string,
): Promise<Accepted> {
  const { count } = await scope.db.dsarRequest.updateMany({
    where: { id, status: "failed" },
    data: { status: "queued", error: null },
  });
  if (count === 0) {
    const { status } = await findRequest(scope, id);
    throw new Problem(
      409,
      "request_not_failed",
      `Only a failed request can be retried. This one is ${status}.`,
    );
  }
  await enqueueJob(scope, DSAR_JOB, id);
  await recordAction(scope, actor, { action: "retry", entityType: REQUEST_ENTITY, entityId: id });
  return { requestId: id, status: "queued" };
}

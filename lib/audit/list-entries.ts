import { z } from "zod";
import { briefly, type Listing, openListing } from "@/lib/platform/database/listing";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { limit, wholeNumber } from "@/lib/platform/fields";
import { type JsonPage, jsonPage } from "@/lib/platform/json-page";
import { notFound } from "@/lib/platform/problem";
import type { Tenant } from "@/lib/platform/tenant";
import { AuditLog, logJson } from "./audit-log";
import { type Condition, ENTRIES, selectEntries } from "./entry-table";
import { Filters, filterCondition } from "./filters";
import { readHead } from "./head";
import type { StoredEntry } from "./stored-entry";

const MAX_PAGE = 100;
const MAX_COUNTED = 10_000;

export const ListQuery = Filters.safeExtend({
  page: wholeNumber(1).default(1),
  limit: limit(50, 1000).describe("At most 100, or 1,000 with `after`"),
  after: wholeNumber(0).optional().describe("A `seq`: lists the entries after it, oldest first"),
  order: z
    .enum(["seq", "occurredAt"], { error: "must be seq or occurredAt" })
    .default("seq")
    .describe("What newest means: last recorded, or last to happen"),
});
type ListQuery = z.output<typeof ListQuery>;

export const LogPage = z.object({
  logs: z.array(AuditLog),
  total: z.int(),
  totalIsExact: z.boolean(),
  page: z.int(),
  limit: z.int(),
  nextAfter: z.int().optional(),
});
export type LogPage = z.infer<typeof LogPage>;

/** How many entries match, counting no further than `most`. With no filter the head knows. */
export async function countEntries(
  scope: SqlScope,
  { where, values }: Condition,
  most?: number,
): Promise<{ total: number; totalIsExact: boolean }> {
  if (values.length === 0) {
    const head = await readHead(scope);
    return { total: head.seq - head.purged, totalIsExact: true };
  }
  const [{ found } = { found: 0 }] = await scope.sql<{ found: number }>(
    `SELECT count(*) AS found FROM (
       SELECT FROM audit_logs WHERE tenant_id = $1 AND (${where}) LIMIT ${most ? most + 1 : "ALL"}
     ) matches`,
    [scope.tenantId, ...values],
  );
  const total = Math.min(found, most ?? found);
  return { total, totalIsExact: total === found };
}

function listingOf(filter: Condition, { after, page, limit, order }: ListQuery): Listing {
  if (after !== undefined) {
    const values = [...filter.values, after];
    const where = `${filter.where} AND seq > $${values.length + 1}`;
    return { ...ENTRIES, where, values, order: "seq", limit };
  }
  const newestFirst = order === "seq" ? "seq DESC" : "occurred_at DESC, seq DESC";
  return { ...ENTRIES, ...filter, order: newestFirst, limit, offset: (page - 1) * limit };
}

/** The JSON of a `LogPage`. */
export function listEntries(tenant: Tenant, asked: ListQuery): Promise<JsonPage> {
  const { after, page } = asked;
  const limit = after === undefined ? Math.min(asked.limit, MAX_PAGE) : asked.limit;
  const filter = filterCondition(tenant, asked);
  const listing = listingOf(filter, { ...asked, limit });
  return briefly(tenant.id, async (scope) => {
    const listed = await openListing<StoredEntry>(scope, listing, ["seq", "seq"]);
    const rest: Omit<LogPage, "logs"> = {
      ...(await countEntries(scope, filter, MAX_COUNTED)),
      page,
      limit,
      ...(after !== undefined && { nextAfter: Number(listed.lastKey ?? after) }),
    };
    return jsonPage("logs", listed, logJson, rest);
  });
}

export async function findEntry(scope: SqlScope, id: string): Promise<StoredEntry> {
  const [entry] = await selectEntries(scope, { where: "id = $2", values: [id] });
  if (!entry) throw notFound("Audit log");
  return entry;
}

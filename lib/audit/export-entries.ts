import { z } from "zod";
import { type SqlScope, withTenantSql } from "@/lib/platform/database/sql-scope";
import { limit, wholeNumber } from "@/lib/platform/fields";
import { inTenantShare } from "@/lib/platform/in-turn";
import type { Tenant } from "@/lib/platform/tenant";
import type { Actor } from "./actor";
import { AuditLog, toAuditLog } from "./audit-log";
import { BYTE_ORDER_MARK, CSV_FIELDS, csvLines, logsAsCsv } from "./csv";
import { type Condition, selectPage } from "./entry-table";
import { Filters, filterCondition } from "./filters";
import { countEntries } from "./list-entries";
import { recordAction } from "./record-action";
import type { StoredEntry } from "./stored-entry";

export const ExportQuery = Filters.safeExtend({
  format: z.enum(["json", "csv", "soc2"], { error: "must be json, csv or soc2" }).default("json"),
  limit: limit(10_000, 10_000),
  offset: wholeNumber(0).default(0),
});
export type ExportQuery = z.output<typeof ExportQuery>;

export const JsonExport = z.object({
  data: z.array(AuditLog),
  total: z.int().describe("All entries that match, of which `data` is one window"),
  exportedAt: z.string(),
});

export type ExportWindow = {
  total: number;
  /** Picks the window's entries, however many are appended meanwhile. */
  condition: Condition;
  pages: () => AsyncGenerator<AuditLog[]>;
};

/** Sees the stored entries before they are sent. */
type OnPage = (page: StoredEntry[]) => Promise<void>;

function briefly<T>(tenantId: string, work: (scope: SqlScope) => Promise<T>): Promise<T> {
  return inTenantShare(tenantId, () => withTenantSql(tenantId, work));
}

/** Each page has its own short transaction, so a slow reader holds no connection. */
async function* newestFirst(
  tenantId: string,
  condition: Condition,
  onPage: OnPage,
): AsyncGenerator<AuditLog[]> {
  for (let beyond = Number.MAX_SAFE_INTEGER; ; ) {
    const page = await briefly(tenantId, (scope) => selectPage(scope, condition, beyond, "DESC"));
    const last = page.at(-1);
    if (!last) return;
    beyond = last.seq;
    await onPage(page);
    yield page.map(toAuditLog);
  }
}

/** Chooses the entries of a direct export, and records it before any of them is sent. */
export function openExport(
  tenant: Tenant,
  actor: Actor,
  query: ExportQuery,
  onPage: OnPage,
): Promise<ExportWindow> {
  const { format, limit, offset, ...filters } = query;
  const filter = filterCondition(tenant, filters);
  return briefly(tenant.id, async (scope) => {
    const { total } = await countEntries(scope, filter);
    const [window = { oldest: 0, newest: 0, entries: 0 }] = await scope.sql<Window>(
      `SELECT min(seq) AS oldest, max(seq) AS newest, count(*) AS entries FROM (
         SELECT seq FROM audit_logs WHERE tenant_id = $1 AND (${filter.where})
         ORDER BY seq DESC LIMIT ${limit} OFFSET ${offset}
       ) chosen`,
      [scope.tenantId, ...filter.values],
    );
    // A filter's value may name a person, and this entry can never be erased.
    const metadata = { format, entries: window.entries, filteredBy: Object.keys(filters) };
    await recordAction(scope, actor, { action: "export", entityType: "audit_log", metadata });
    const values = [...filter.values, window.oldest, window.newest];
    const where = `${filter.where} AND seq BETWEEN $${values.length} AND $${values.length + 1}`;
    const condition = { where, values };
    return { total, condition, pages: () => newestFirst(tenant.id, condition, onPage) };
  });
}

type Window = { oldest: number | null; newest: number | null; entries: number };

export async function* exportAsJson({ total, pages }: ExportWindow): AsyncGenerator<string> {
  yield '{"data":[';
  let separator = "";
  for await (const logs of pages()) {
    yield separator + logs.map((log) => JSON.stringify(log)).join(",\n");
    separator = ",\n";
  }
  yield `],"total":${total},"exportedAt":"${new Date().toISOString()}"}`;
}

export async function* exportAsCsv({ pages }: ExportWindow): AsyncGenerator<string> {
  yield BYTE_ORDER_MARK + csvLines([CSV_FIELDS]);
  for await (const logs of pages()) yield logsAsCsv(logs, CSV_FIELDS);
}

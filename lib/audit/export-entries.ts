import { z } from "zod";
import { briefly } from "@/lib/platform/database/listing";
import { limit, wholeNumber } from "@/lib/platform/fields";
import { LongWork } from "@/lib/platform/give-way";
import { framed, listItems, type NextPiece } from "@/lib/platform/json-page";
import type { Tenant } from "@/lib/platform/tenant";
import type { Actor } from "./actor";
import { AuditLog, logJson, toUnparsedLog } from "./audit-log";
import { BYTE_ORDER_MARK, CSV_FIELDS, csvLines, logsAsCsv } from "./csv";
import { type Condition, SMALL_PAGE, selectPage, sizeAfter, USABLE_SEQ } from "./entry-table";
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
  /** Gives the next entries, newest first, and none at the end. */
  readMore: () => Promise<StoredEntry[]>;
};

/** Sees the stored entries before they are sent. */
type OnPage = (page: StoredEntry[]) => Promise<void>;

/** Each page has its own short transaction, so a slow reader holds no connection. */
function newestFirst(
  tenantId: string,
  condition: Condition,
  entries: number,
  onPage: OnPage,
): ExportWindow["readMore"] {
  let left = entries;
  const work = new LongWork();
  let [beyond, size] = [Number.MAX_SAFE_INTEGER, SMALL_PAGE];
  return async () => {
    const page = await briefly(tenantId, (scope) =>
      selectPage(scope, condition, beyond, "DESC", size),
    );
    [beyond, size] = [page.at(-1)?.seq ?? 0, sizeAfter(page)];
    left -= page.length;
    if (page.length === 0 && left > 0) {
      throw new Error("An entry was removed while its export was being sent");
    }
    await work.giveWay();
    await onPage(page);
    return page;
  };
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
      `SELECT min(seq) AS oldest, max(seq) AS newest,
         count(*) FILTER (WHERE ${USABLE_SEQ}) AS entries FROM (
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
    return {
      total,
      condition,
      readMore: newestFirst(tenant.id, condition, window.entries, onPage),
    };
  });
}

type Window = { oldest: number | null; newest: number | null; entries: number };

export function exportAsJson({ total, readMore }: ExportWindow): NextPiece {
  const closing = (): string => `],"total":${total},"exportedAt":"${new Date().toISOString()}"}`;
  return framed('{"data":[', listItems(readMore, logJson, ",\n"), closing);
}

export function exportAsCsv({ readMore }: ExportWindow): NextPiece {
  const lines = (entry: StoredEntry): string => logsAsCsv([toUnparsedLog(entry)], CSV_FIELDS);
  return framed(BYTE_ORDER_MARK + csvLines([CSV_FIELDS]), listItems(readMore, lines, ""), () => "");
}

import { nextLimit, PIECE_BYTES } from "@/lib/platform/database/listing";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { LongWork } from "@/lib/platform/give-way";
import { largeText, type StoredEntry } from "./stored-entry";

type Kind = "text" | "text[]" | "bigint" | "smallint" | "time" | "hex" | "link";

const KINDS: Record<keyof StoredEntry, Kind> = {
  tenantId: "text",
  seq: "bigint",
  timestamp: "time",
  occurredAt: "time",
  v: "smallint",
  id: "text",
  source: "text",
  action: "text",
  entityType: "text",
  outcome: "text",
  actorHash: "hex",
  contentHash: "hex",
  prevHash: "link",
  integrityHash: "hex",
  removal: "text",
  actorSalt: "hex",
  userId: "text",
  userName: "text",
  ipAddress: "text",
  userAgent: "text",
  apiKeyPrefix: "text",
  contentSalt: "hex",
  entityId: "text",
  entityName: "text",
  requestId: "text",
  subjects: "text[]",
  changes: "text",
  before: "text",
  after: "text",
  metadata: "text",
  redactedDiff: "text",
};

export function columnOf(field: string): string {
  return `"${field.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`)}"`;
}

function eachColumn(describe: (field: string, column: string, kind: Kind) => string): string {
  return Object.entries(KINDS)
    .map(([field, kind]) => describe(`"${field}"`, columnOf(field), kind))
    .join(", ");
}

/** `to_char` writes 2026 BC as it writes 2026, so a time out of range keeps another spelling. */
export function isoTime(column: string): string {
  return `CASE WHEN ${column} BETWEEN '0001-01-01Z' AND '9999-12-31 23:59:59.999Z'
    THEN to_char(${column}, 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') ELSE ${column}::text END`;
}

const SELECTED = eachColumn((field, column, kind) => {
  if (kind === "time") return `${isoTime(column)} AS ${field}`;
  if (kind === "hex") return `encode(${column}, 'hex') AS ${field}`;
  if (kind === "link") return `coalesce(encode(${column}, 'hex'), 'genesis') AS ${field}`;
  return `${column} AS ${field}`;
});

/** Inserts the entries that a parameter, such as `$1`, holds as a JSON array. */
export const insertEntries = (parameter: string): string => `
  INSERT INTO audit_logs (${eachColumn((_, column) => column)})
  SELECT ${eachColumn((field, _, kind) => {
    if (kind === "time") return `${field}::timestamptz`;
    if (kind === "hex") return `decode(${field}, 'hex')`;
    return kind === "link" ? `decode(nullif(${field}, 'genesis'), 'hex')` : field;
  })}
  FROM json_to_recordset(${parameter}) AS given (${eachColumn(
    (field, _, kind) => `${field} ${["time", "hex", "link"].includes(kind) ? "text" : kind}`,
  )})`;

/** A condition on `audit_logs` whose parameters count from `$2`; `$1` is the tenant. */
export type Condition = { where: string; values: unknown[] };

export type Selection = Condition & { order?: string; limit?: number; offset?: number };

export function selectEntries(scope: SqlScope, selection: Selection): Promise<StoredEntry[]> {
  const { where, values, order = "seq", limit, offset = 0 } = selection;
  return scope.sql<StoredEntry>(
    `SELECT ${SELECTED} FROM audit_logs WHERE tenant_id = $1 AND (${where})
     ORDER BY ${order} LIMIT ${limit ?? "ALL"} OFFSET ${offset}`,
    [scope.tenantId, ...values],
  );
}

export async function entryAt(scope: SqlScope, seq: number): Promise<StoredEntry | undefined> {
  return (await selectEntries(scope, { where: "seq = $2", values: [seq] }))[0];
}

const ROW_BYTES = [
  ...["changes", "before", "after", "metadata", "redacted_diff", "removal", "subjects::text"],
  ...["user_id", "user_name", "user_agent", "entity_id", "entity_name"],
]
  .map((column) => `coalesce(octet_length(${column}), 0)`)
  .join(" + ");

/** The part of a `Listing` that is the same for all of entries. */
export const ENTRIES = { table: "audit_logs", columns: SELECTED, bytes: ROW_BYTES };

/** A row outside this range was planted, and no page has it. */
export const USABLE_SEQ = `seq BETWEEN 1 AND ${Number.MAX_SAFE_INTEGER - 1}`;

/** A page ends with the row that reaches either. */
export type PageSize = { rows: number; bytes: number };

/** For work that only hashes, and writes a notice for each page. */
const LARGE_PAGE: PageSize = { rows: 1000, bytes: 4 << 20 };
/** A few milliseconds of any work, after which other requests get their turn. */
export const SMALL_PAGE: PageSize = { rows: 250, bytes: PIECE_BYTES };

/** The next rows by `seq`, bounded in bytes as well as in number. Only an empty page is the last. */
export function selectPage(
  scope: SqlScope,
  { where, values }: Condition,
  beyond: number,
  direction: "ASC" | "DESC" = "ASC",
  { rows, bytes }: PageSize = LARGE_PAGE,
): Promise<StoredEntry[]> {
  return scope.sql<StoredEntry>(
    `SELECT ${SELECTED} FROM (
       SELECT *, sum(bytes) OVER (ORDER BY seq ${direction} ROWS UNBOUNDED PRECEDING) - bytes AS earlier
       FROM (
         SELECT *, ${ROW_BYTES} AS bytes FROM audit_logs
         WHERE tenant_id = $1 AND seq ${direction === "ASC" ? ">" : "<"} $${values.length + 2}
           AND ${USABLE_SEQ} AND (${where})
         ORDER BY seq ${direction} LIMIT ${rows}
       ) sized
     ) summed WHERE earlier < ${bytes} ORDER BY seq ${direction}`,
    [scope.tenantId, ...values, beyond],
  );
}

export function sizeAfter(page: StoredEntry[]): PageSize {
  return { ...SMALL_PAGE, rows: nextLimit(page.length, SMALL_PAGE.rows) };
}

/** Every matching entry after `seq` `after`, oldest first, a page at a time. */
export async function* entryPages(
  scope: SqlScope,
  condition: Condition,
  after = 0,
): AsyncGenerator<StoredEntry[]> {
  const work = new LongWork();
  let next = selectPage(scope, condition, after, "ASC", SMALL_PAGE);
  for (;;) {
    const page = await next;
    const last = page.at(-1);
    if (!last) return;
    // The database reads the next page while this one is worked on. A caller that stops never sees it.
    next = selectPage(scope, condition, last.seq, "ASC", sizeAfter(page));
    next.catch(() => {});
    const isLarge = largeText(...page) > SMALL_PAGE.bytes / 2;
    // Taking in large rows was a slice of its own.
    if (isLarge) await work.giveWay();
    yield page;
    if (isLarge || page.length === SMALL_PAGE.rows) await work.giveWay();
  }
}

export function entriesBetween(
  scope: SqlScope,
  first: number,
  last: number,
): AsyncGenerator<StoredEntry[]> {
  return entryPages(scope, { where: "seq <= $2", values: [last] }, first - 1);
}

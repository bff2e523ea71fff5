import { LongWork } from "../give-way";
import { inTenantShare } from "../in-turn";
import { type SqlScope, withTenantSql } from "./sql-scope";

// A page of 1,000 rows can be gigabytes, so a large one is read a few rows at a time.

/** Rows of a tenant's table. All but `values` is SQL, whose parameters count from `$2`. */
export type Listing = {
  table: string;
  columns: string;
  /** A row's size, or that of its columns that can be large. */
  bytes: string;
  where: string;
  values: unknown[];
  /** Of columns that never change, and unique for each row. */
  order: string;
  limit: number;
  offset?: number;
};

/** Whole rows up to about this size are a few milliseconds of work. */
export const PIECE_BYTES = 256 << 10;
const WHOLE_BYTES = 512 << 10;
const PAGE_ROWS = 250;
export const STATEMENT_SECONDS = 60;

/** A short transaction of a request, in the tenant's share of the pool. */
export function briefly<T>(tenantId: string, work: (scope: SqlScope) => Promise<T>): Promise<T> {
  const limited = async (scope: SqlScope): Promise<T> => {
    await scope.sql(`SET LOCAL statement_timeout = '${STATEMENT_SECONDS}s'`);
    return work(scope);
  };
  return inTenantShare(tenantId, () => withTenantSql(tenantId, limited));
}

/** After a page that its size cut short, measuring many more rows than that would be wasted. */
export function nextLimit(read: number, most: number): number {
  return Math.min(most, Math.max(8, 2 * read));
}

function chosen({ table, where, order, limit, offset = 0 }: Listing): string {
  return `(SELECT * FROM ${table} WHERE tenant_id = $1 AND (${where})
    ORDER BY ${order} LIMIT ${limit} OFFSET ${offset}) chosen`;
}

/** The first rows, up to the one that reaches `maxBytes`. `isCut` says that one did. */
export async function selectBounded<Row extends object>(
  scope: SqlScope,
  listing: Listing,
  maxBytes: number = PIECE_BYTES,
): Promise<{ rows: Row[]; isCut: boolean }> {
  const { columns, bytes, order, values } = listing;
  const found = await scope.sql<Row & { bytesSoFar: number }>(
    `SELECT ${columns}, so_far AS "bytesSoFar" FROM (
       SELECT *, sum(bytes) OVER (ORDER BY ${order} ROWS UNBOUNDED PRECEDING) AS so_far
       FROM (SELECT *, ${bytes} AS bytes FROM ${chosen(listing)} OFFSET 0) sized
     ) summed WHERE so_far - bytes < ${maxBytes} ORDER BY ${order}`,
    [scope.tenantId, ...values],
  );
  const isCut = (found.at(-1)?.bytesSoFar ?? 0) >= maxBytes;
  return { rows: found.map(({ bytesSoFar, ...row }) => row as Row), isCut };
}

/**
 * Every row, a few at a time, for a job. `after` gives the listing of the rows after one that was
 * read, or of the first. Each page has its own transaction, so a slow consumer holds no connection.
 */
export async function* allPages<Row extends object>(
  tenantId: string,
  after: (last: Row | undefined) => Omit<Listing, "limit">,
): AsyncGenerator<Row[]> {
  const work = new LongWork();
  for (let last: Row | undefined, limit = PAGE_ROWS; ; await work.giveWay()) {
    const listing = { ...after(last), limit };
    const { rows } = await withTenantSql(tenantId, (scope) => selectBounded<Row>(scope, listing));
    if (rows.length === 0) return;
    [last, limit] = [rows.at(-1), nextLimit(rows.length, PAGE_ROWS)];
    yield rows;
  }
}

type Sized = { key: string; bytes: number };

/** A page whose rows are chosen. `lastKey` is the last one's key. */
export type Listed<Row> = { lastKey: string | undefined } & (
  | { rows: Row[] }
  /** Gives the next rows, and none at the end. It holds no connection between calls. */
  | { readMore: () => Promise<Row[]> }
);

/** The column that tells rows apart, and its name in a row. */
export type Key<Row> = [column: string, field: keyof Row];

function pieceReader<Row extends object>(
  tenantId: string,
  listing: Listing,
  [column, field]: Key<Row>,
  left: Sized[],
): () => Promise<Row[]> {
  const work = new LongWork();
  return async () => {
    if (left.length === 0) return [];
    let bytes = 0;
    const last = left.findIndex((row) => {
      bytes += row.bytes;
      return bytes >= PIECE_BYTES;
    });
    const keys = left.slice(0, last < 0 ? left.length : last + 1).map(({ key }) => key);
    const piece = { where: `${column} = ANY($2)`, values: [keys], limit: keys.length, offset: 0 };
    // Bounded again, since a row may have grown since it was measured.
    const { rows } = await briefly(tenantId, (scope) =>
      selectBounded<Row>(scope, { ...listing, ...piece }),
    );
    // A page that came up short would tell its reader that there is no more.
    if (rows.length === 0 || rows.some((row, at) => String(row[field]) !== keys[at])) {
      throw new Error("A row was removed while its page was being sent");
    }
    left.splice(0, rows.length);
    await work.giveWay();
    return rows;
  };
}

/** Reads a small page at once. Of a large one it reads only which rows it has. */
export async function openListing<Row extends object>(
  scope: SqlScope,
  listing: Listing,
  key: Key<Row>,
): Promise<Listed<Row>> {
  const { rows, isCut } = await selectBounded<Row>(scope, listing, WHOLE_BYTES);
  const last = rows.at(-1);
  if (!isCut) return { rows, lastKey: last && String(last[key[1]]) };
  const sizes = await scope.sql<Sized>(
    `SELECT ${key[0]}::text AS key, ${listing.bytes} AS bytes FROM ${chosen(listing)}
     ORDER BY ${listing.order}`,
    [scope.tenantId, ...listing.values],
  );
  return { lastKey: sizes.at(-1)?.key, readMore: pieceReader(scope.tenantId, listing, key, sizes) };
}

import { type TenantScope, withTenantScope } from "./database/tenant-scope";
import { LongWork } from "./give-way";
import { inTenantShare } from "./in-turn";
import { framed, type JsonPage, listItems } from "./json-page";

const WHOLE_BYTES = 512 << 10;

/** `column` holds what can be large, and `order` is SQL. */
type Settings = { table: string; column: string; order: string };

/**
 * A tenant's few settings of one kind, listed under their table's name. Each can be megabytes, so
 * large ones are read one at a time, as they are sent.
 */
export async function listSettings(
  scope: TenantScope,
  { table, column, order }: Settings,
  readAll: () => Promise<object[]>,
  readOne: (scope: TenantScope, id: string) => Promise<object>,
): Promise<JsonPage> {
  const { tenantId } = scope;
  const left = await scope.sql<{ id: string; bytes: number }>(
    `SELECT id, coalesce(octet_length(${column}), 0) AS bytes FROM ${table}
     WHERE tenant_id = $1 ORDER BY ${order}`,
    [tenantId],
  );
  if (left.reduce((sum, { bytes }) => sum + bytes, 0) < WHOLE_BYTES) {
    return JSON.stringify({ [table]: await readAll() });
  }
  const work = new LongWork();
  const readMore = async (): Promise<object[]> => {
    const id = left.shift()?.id;
    if (id === undefined) return [];
    await work.giveWay();
    const read = (): Promise<object> => withTenantScope(tenantId, (own) => readOne(own, id));
    return [await inTenantShare(tenantId, read)];
  };
  return framed(
    `{"${table}":[`,
    listItems(readMore, (one) => JSON.stringify(one)),
    () => "]}",
  );
}

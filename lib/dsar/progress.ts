import type { DsarSource as Row } from "@/lib/platform/database/generated/client";
import { type SqlScope, withTenantSql } from "@/lib/platform/database/sql-scope";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { type SourceState, type TableCount, totalsOf } from "./counts";

/** How many rows of which table. A list, since a table can have any name. */
export type Tally = [table: string, rows: number][];

/** A transaction in another database that was told to commit, with what it erased if it did. */
export type InDoubt = { transaction: string; tally: Tally };

function describe({ id, name, type, status, detail, completedAt, ...row }: Row): SourceState {
  const tables = (row.tables as TableCount[]).map((table) => {
    const own = (row.erased as Tally).filter(([label]) => label === table.table);
    const erased = own.reduce((total, [, rows]) => total + rows, 0);
    return { ...table, erased, rows: Math.max(table.rows, erased + totalsOf([table]).kept) };
  });
  const times = { completedAt: completedAt?.toISOString() ?? null };
  return { id, name, type, status: status as SourceState["status"], detail, ...times, tables };
}

export async function readSources(scope: TenantScope, requestId: string): Promise<SourceState[]> {
  return (
    await scope.db.dsarSource.findMany({ where: { requestId }, orderBy: { position: "asc" } })
  ).map(describe);
}

/** Lists the places that a request will go to, and keeps what earlier attempts did in them. */
export async function listSources(
  scope: TenantScope,
  requestId: string,
  sources: { id: string; name: string; type: string }[],
): Promise<void> {
  const { tenantId } = scope;
  const data = sources.map(({ id, name, type }, position) => ({
    tenantId,
    requestId,
    id,
    name,
    type,
    position,
    status: "queued",
  }));
  await scope.db.dsarSource.createMany({ data, skipDuplicates: true });
  await scope.db.dsarSource.updateMany({
    where: { requestId, id: { notIn: sources.map(({ id }) => id) }, status: { not: "completed" } },
    data: { status: "skipped", detail: "The connector was deleted." },
  });
}

/** So that a result never passes over a connector in silence. */
export async function listLateConnectors(scope: TenantScope, requestId: string): Promise<void> {
  const listed = await scope.db.dsarSource.count({ where: { requestId } });
  const connectors = await scope.db.connector.findMany({ orderBy: { createdAt: "asc" } });
  const data = connectors.map(({ id, name, type }, at) => ({
    tenantId: scope.tenantId,
    requestId,
    id,
    name,
    type,
    position: listed + at,
    status: "skipped",
    detail: "It was added while the request ran.",
  }));
  await scope.db.dsarSource.createMany({ data, skipDuplicates: true });
}

const ROW = "tenant_id = $1 AND request_id = $2 AND id = $3";

/** One request's progress in one source. */
export class Progress {
  private readonly key: [tenantId: string, requestId: string, sourceId: string];

  constructor(tenantId: string, requestId: string, sourceId: string) {
    this.key = [tenantId, requestId, sourceId];
  }

  async read(): Promise<{
    status: SourceState["status"];
    detail: string | null;
    tables: TableCount[];
    inDoubt: InDoubt | null;
  }> {
    const [row] = await withTenantSql(this.key[0], (scope) =>
      scope.sql<Awaited<ReturnType<Progress["read"]>>>(
        `SELECT status, detail, tables, in_doubt AS "inDoubt" FROM dsar_sources WHERE ${ROW}`,
        this.key,
      ),
    );
    return row ?? { status: "queued", detail: null, tables: [], inDoubt: null };
  }

  mark(status: SourceState["status"], detail: string | null = null): Promise<void> {
    const completedAt = status === "completed" ? new Date() : null;
    return this.change("status = $4, detail = $5, completed_at = $6", [
      status,
      detail,
      completedAt,
    ]);
  }

  show(tables: TableCount[]): Promise<void> {
    return this.change("tables = $4", [JSON.stringify(tables)]);
  }

  /** Like `show`, but a table keeps the rows that an earlier search found and that are gone now. */
  async found(tables: TableCount[]): Promise<void> {
    const { tables: earlier } = await this.read();
    const merged = new Map(
      earlier.map((table) => [table.table, { ...table, toErase: 0, kept: [] } as TableCount]),
    );
    for (const table of tables) {
      merged.set(table.table, {
        ...table,
        rows: Math.max(table.rows, merged.get(table.table)?.rows ?? 0),
      });
    }
    await this.show([...merged.values()]);
  }

  doubt(inDoubt: InDoubt | null): Promise<void> {
    return this.change("in_doubt = $4", [inDoubt && JSON.stringify(inDoubt)]);
  }

  /** In the transaction that erases, so that a crash neither loses a count nor doubles one. */
  async add(scope: SqlScope, tally: Tally): Promise<void> {
    await scope.sql(
      `UPDATE dsar_sources SET erased = erased || $4::jsonb, in_doubt = NULL WHERE ${ROW}`,
      [...this.key, JSON.stringify(tally)],
    );
  }

  /** An attempt that outlives the request's end changes nothing. */
  private async change(assignments: string, values: unknown[]): Promise<void> {
    await withTenantSql(this.key[0], (scope) =>
      scope.sql(
        `UPDATE dsar_sources SET ${assignments} WHERE ${ROW} AND EXISTS (
           SELECT FROM dsar_requests WHERE tenant_id = $1 AND id = $2 AND status = 'processing')`,
        [...this.key, ...values],
      ),
    );
  }
}

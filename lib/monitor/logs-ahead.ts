import { headerMatches } from "@/lib/audit/check-entry";
import { entryAt } from "@/lib/audit/entry-table";
import { TOLERANCE_MS } from "@/lib/platform/clock/judge";
import { listLogsDatedAfter } from "@/lib/platform/database/deployment-state";
import { type SqlScope, withTenantSql } from "@/lib/platform/database/sql-scope";

/** A log whose last entry is dated in the future. */
export type LogAhead = { tenantId: string; timestamp: number; isAccepted: boolean };

const soon = (): Date => new Date(Date.now() + TOLERANCE_MS);

export async function readLogAhead(scope: SqlScope): Promise<LogAhead | undefined> {
  const { tenantId } = scope;
  const [head] = await scope.sql<{ seq: number; hash: string; isAccepted: boolean | null }>(
    `SELECT seq, hash, "timestamp" = accepted_timestamp AS "isAccepted"
     FROM audit_heads JOIN audit_logs USING (tenant_id, seq)
     WHERE tenant_id = $1 AND "timestamp" > $2`,
    [tenantId, soon()],
  );
  const entry = head && (await entryAt(scope, head.seq));
  // An edited time is no fault of the clock. Verification reports it.
  if (!head || entry?.integrityHash !== head.hash || !headerMatches(entry)) return undefined;
  return { tenantId, timestamp: Date.parse(entry.timestamp), isAccepted: head.isAccepted === true };
}

export async function listLogsAhead(): Promise<LogAhead[]> {
  const logs: LogAhead[] = [];
  for (const tenantId of await listLogsDatedAfter(soon())) {
    const ahead = await withTenantSql(tenantId, readLogAhead);
    if (ahead) logs.push(ahead);
  }
  return logs;
}

/** The latest timestamp that the operator doesn't know of yet, or 0. */
export function latestUnaccepted(logs: (LogAhead | undefined)[]): number {
  return logs.reduce(
    (latest, log) => (log?.isAccepted === false ? Math.max(latest, log.timestamp) : latest),
    0,
  );
}

/** Ends the alarm for the log's present timestamp. A later one raises it again. */
export async function acceptLogAhead(scope: SqlScope): Promise<void> {
  const ahead = await readLogAhead(scope);
  if (!ahead) return;
  await scope.sql("UPDATE audit_heads SET accepted_timestamp = $2 WHERE tenant_id = $1", [
    scope.tenantId,
    new Date(ahead.timestamp),
  ]);
}

import type pg from "pg";
import { pool, restrictTransaction } from "./pool";
import { withTenantSql } from "./sql-scope";

// What the operator watches, across all tenants. Like the look-ups, these queries read through the
// `pre_tenant_lookup` policy, and nothing that they return is personal.

export async function survey<Row extends pg.QueryResultRow>(query: string): Promise<Row[]> {
  const results = await pool().query(`${restrictTransaction("app.lookup", "on")}; ${query}`);
  return (results as unknown as pg.QueryResult<Row>[])[1]?.rows ?? [];
}

export type LogState = {
  tenantId: string;
  size: number;
  note: string | null;
  signedAt: Date | null;
};

/** Each log's head and stored checkpoint, the longest unsigned first. */
export function listLogStates(): Promise<LogState[]> {
  return survey(
    `SELECT tenant_id AS "tenantId", coalesce(h.seq, 0) AS size, c.note, c.signed_at AS "signedAt"
     FROM tenants LEFT JOIN audit_heads h USING (tenant_id)
       LEFT JOIN audit_checkpoints c USING (tenant_id)
     ORDER BY c.signed_at NULLS FIRST`,
  );
}

/** When the first entry after `seq` was recorded. */
export async function readTimeAfter(tenantId: string, seq: number): Promise<Date | undefined> {
  const [entry] = await withTenantSql(tenantId, (scope) =>
    scope.sql<{ timestamp: Date }>(
      `SELECT "timestamp" FROM audit_logs WHERE tenant_id = $1 AND seq > $2 ORDER BY seq LIMIT 1`,
      [tenantId, seq],
    ),
  );
  return entry?.timestamp;
}

export type QueueState = { kind: string; due: number; running: number; waitSeconds: number };

export function listQueueStates(): Promise<QueueState[]> {
  return survey(
    `SELECT kind, count(*) FILTER (WHERE run_at <= now()) AS due,
            count(*) FILTER (WHERE run_at > now() AND lease IS NOT NULL) AS running,
            greatest(0, extract(epoch FROM now() - min(run_at)))::float8 AS "waitSeconds"
     FROM jobs GROUP BY kind`,
  );
}

export type CheckState = { checker: string; passed: number; failed: number; ageSeconds: number };

export function listCheckStates(): Promise<CheckState[]> {
  return survey(
    `SELECT checker, count(*) - count(fault) AS passed, count(fault) AS failed,
            extract(epoch FROM now() - min(checked_at))::float8 AS "ageSeconds"
     FROM audit_alarms GROUP BY checker`,
  );
}

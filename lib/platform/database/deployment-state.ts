import type pg from "pg";
import { pool, restrictTransaction } from "./pool";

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

/** The tenants whose last entry is dated after `time`. */
export async function listLogsDatedAfter(time: Date): Promise<string[]> {
  const rows = await survey<{ tenant: string }>(
    `SELECT tenant FROM kairn_latest_timestamps() WHERE latest > '${time.toISOString()}'`,
  );
  return rows.map((row) => row.tenant);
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

/** A check that is dated in the future is at least as old as the correction of the clock. */
export function listCheckStates(): Promise<CheckState[]> {
  return survey(
    `SELECT checker, count(*) - count(fault) AS passed, count(fault) AS failed,
            greatest(0, extract(epoch FROM now() - min(
              CASE WHEN checked_at > now() + interval '1 minute' THEN clock_wrong_at ELSE checked_at END
            )))::float8 AS "ageSeconds"
     FROM audit_alarms, deployment GROUP BY checker`,
  );
}

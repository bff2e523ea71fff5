import { randomUUID } from "node:crypto";
import { EventEmitter } from "node:events";
import type { DueJob } from "../database/lookups";
import { type SqlScope, withTenantSql } from "../database/sql-scope";
import { singleton } from "../singleton";
import { type JobKey, wakeWorker } from "./queue";

// A lease pushes `run_at` ahead. So a job whose worker died simply comes due again.
export const LEASE_SECONDS = 15;

const ROW = "tenant_id = $1 AND kind = $2 AND subject = $3";

/** Owes a job, in the caller's transaction. If the call to a worker is lost, the sweeper repeats it. */
export async function enqueueJob(
  scope: SqlScope,
  kind: string,
  subject: string,
  inSeconds = 0,
): Promise<void> {
  const { tenantId } = scope;
  const [job] = await scope.sql<{ runAt: Date }>(
    `INSERT INTO jobs (tenant_id, kind, subject, run_at)
     VALUES ($1, $2, $3, date_trunc('milliseconds', now()) + make_interval(secs => $4))
     ON CONFLICT (tenant_id, kind, subject)
       DO UPDATE SET run_at = excluded.run_at, attempts = 0, lease = NULL
     RETURNING run_at AS "runAt"`,
    [tenantId, kind, subject, inSeconds],
  );
  if (!job || inSeconds > 0) return;
  scope.afterCommit(() => wakeWorker({ tenantId, kind, subject, ...job }).catch(() => {}));
}

/** Calls this process's worker, where it has one. Any other finds the row at its next sweep. */
export const nudges = singleton("job-nudges", () => new EventEmitter<{ due: [JobKey] }>());

/**
 * Tells a job that `waits` of more work, in the caller's transaction. Unlike `enqueueJob` it never
 * starts a second run beside one that is under way, and it cuts a pause short only if asked to.
 */
export async function nudgeJob(
  scope: SqlScope,
  kind: string,
  subject: string,
  { endPause = false } = {},
): Promise<void> {
  const { tenantId } = scope;
  const [job] = await scope.sql<{ isDue: boolean }>(
    `INSERT INTO jobs (tenant_id, kind, subject, run_at)
     VALUES ($1, $2, $3, date_trunc('milliseconds', now()))
     ON CONFLICT (tenant_id, kind, subject) DO UPDATE SET nudged = true,
       run_at = CASE WHEN $4 AND jobs.lease IS NULL THEN excluded.run_at ELSE jobs.run_at END
     RETURNING run_at <= now() AS "isDue"`,
    [tenantId, kind, subject, endPause],
  );
  if (job?.isDue) scope.afterCommit(async () => nudges.emit("due", { tenantId, kind, subject }));
}

/**
 * Brings back a job that was dated while the database's clock was ahead. A worker that still holds
 * it has the length of a lease to renew that.
 */
export async function recallJob({ tenantId, kind, subject, runAt }: DueJob): Promise<void> {
  await withTenantSql(tenantId, (scope) =>
    scope.sql(
      `UPDATE jobs SET run_at = now() + CASE WHEN lease IS NULL THEN interval '0'
         ELSE interval '${LEASE_SECONDS} seconds' END
       WHERE ${ROW} AND run_at = $4`,
      [tenantId, kind, subject, runAt],
    ),
  );
}

/** One worker's hold on one row. Once another worker has taken the row, its methods do nothing. */
export class JobLease {
  private constructor(
    private readonly key: JobKey,
    private readonly token: string,
    /** Counts this one. */
    readonly attempts: number,
  ) {}

  static async take(key: JobKey): Promise<JobLease | undefined> {
    const token = randomUUID();
    const [row] = await withTenantSql(key.tenantId, (scope) =>
      scope.sql<{ attempts: number }>(
        `UPDATE jobs SET lease = $4, attempts = attempts + 1, nudged = false,
           run_at = now() + make_interval(secs => $5)
         WHERE ${ROW} AND run_at <= now() RETURNING attempts`,
        [key.tenantId, key.kind, key.subject, token, LEASE_SECONDS],
      ),
    );
    return row && new JobLease(key, token, row.attempts);
  }

  async renew(): Promise<void> {
    await this.change(`UPDATE jobs SET run_at = now() + interval '${LEASE_SECONDS} seconds'`);
  }

  /** Lets go, and has the job come due again. */
  async release(inSeconds: number, attempts: number): Promise<void> {
    await this.change(
      "UPDATE jobs SET lease = NULL, run_at = now() + make_interval(secs => $5), attempts = $6",
      [inSeconds, attempts],
    );
  }

  /** A job that was nudged while it ran comes due again instead. */
  async finish(): Promise<void> {
    if (!(await this.change("DELETE FROM jobs", [], "NOT nudged"))) await this.release(0, 0);
  }

  private async change(statement: string, values: unknown[] = [], only = "true"): Promise<boolean> {
    const { tenantId, kind, subject } = this.key;
    const changed = await withTenantSql(tenantId, (scope) =>
      scope.sql(`${statement} WHERE ${ROW} AND lease = $4 AND ${only} RETURNING kind`, [
        tenantId,
        kind,
        subject,
        this.token,
        ...values,
      ]),
    );
    return changed.length > 0;
  }
}

import type { SqlScope } from "../database/sql-scope";
import { type ClockReading, readClocks } from "./reading";

// Timestamps never decrease. So after the clock was ahead, an entry's timestamp doesn't say how
// long it has waited for a checkpoint, and the log's head keeps the true time instead.

/** Call it under the chain lock, for a new entry whose timestamp is ahead of the clock. */
export async function noteWaitingEntry(scope: SqlScope, seq: number): Promise<void> {
  await scope.sql(
    `UPDATE audit_heads SET waiting_seq = $2, waiting_since = clock_timestamp()
     WHERE tenant_id = $1 AND (waiting_seq IS NULL OR waiting_since > clock_timestamp()
       OR waiting_seq <= (SELECT substring(note FROM '\\n([0-9]{1,15})\\n')::bigint
                          FROM audit_checkpoints WHERE tenant_id = $1))`,
    [scope.tenantId, seq],
  );
}

type Row = {
  timestamp: Date;
  signedAt: Date | null;
  waitingSeq: number | null;
  waitingSince: Date | null;
};

function waitOf(row: Row, sealed: number, clocks: ClockReading): number {
  const { kairn, database, earlier, later, wrongAt } = clocks;
  const timestamp = Number(row.timestamp);
  const noted = (row.waitingSeq ?? 0) > sealed ? database - Number(row.waitingSince) : -1;
  if (noted >= 0 && row.waitingSeq === sealed + 1) return noted;
  if (timestamp <= later)
    return Math.max(noted, (timestamp <= earlier ? earlier : later) - timestamp);
  // It was stored before the clock came back, or else while the last checkpoint was being signed.
  const waits = [database - wrongAt, kairn - Number(row.signedAt)].filter((wait) => wait >= 0);
  return Math.max(noted, waits.length > 0 ? Math.min(...waits) : 0);
}

/** How long the first entry after `sealed` has waited, in milliseconds. Nothing if there is none. */
export async function readSealWait(scope: SqlScope, sealed: number): Promise<number | undefined> {
  const [row] = await scope.sql<Row>(
    `SELECT "timestamp", signed_at AS "signedAt",
            waiting_seq AS "waitingSeq", waiting_since AS "waitingSince"
     FROM (SELECT tenant_id, "timestamp" FROM audit_logs
           WHERE tenant_id = $1 AND seq > $2 ORDER BY seq LIMIT 1) first
       LEFT JOIN audit_heads USING (tenant_id) LEFT JOIN audit_checkpoints USING (tenant_id)`,
    [scope.tenantId, sealed],
  );
  return row && waitOf(row, sealed, await readClocks(scope));
}

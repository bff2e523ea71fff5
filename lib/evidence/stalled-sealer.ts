import { parseCheckpoint } from "@/lib/ledger/checkpoint";
import { readSealWait } from "@/lib/platform/clock/seal-wait";
import { listLogStates } from "@/lib/platform/database/deployment-state";
import { type SqlScope, withTenantSql } from "@/lib/platform/database/sql-scope";
import { log } from "@/lib/platform/log";
import { repeat } from "@/lib/platform/repeat";
import { singleton } from "@/lib/platform/singleton";

const SEAL_PATIENCE_MS = 60_000;
const LOOK_PAUSE_MS = 15_000;
const REPEAT_LINE_MS = 600_000;

/** For each stalled log: its sealed size, and when this process last logged the alarm. */
const logged = singleton("stalled-logs", () => new Map<string, { sealed: number; at: number }>());

function isLogged(tenantId: string, sealed: number): boolean {
  const last = logged.get(tenantId);
  return last?.sealed === sealed && performance.now() - last.at < REPEAT_LINE_MS;
}

/**
 * Unsealed entries are the ones that could be cut off unnoticed, so a stalled sealer is an alarm.
 * Logs it, and returns its text.
 */
export async function checkForStall(scope: SqlScope, sealed: number): Promise<string | undefined> {
  const { tenantId } = scope;
  const waitedMs = (await readSealWait(scope, sealed)) ?? 0;
  if (waitedMs < SEAL_PATIENCE_MS) return undefined;
  const since = new Date(Date.now() - waitedMs).toISOString();
  const detail = `Entry ${sealed + 1} has waited for a checkpoint since ${since}. Check that a worker is running.`;
  if (!isLogged(tenantId, sealed)) {
    log.error("ALARM: the audit log isn't being sealed", { tenantId, detail });
    logged.set(tenantId, { sealed, at: performance.now() });
  }
  return detail;
}

async function lookForStalls(): Promise<void> {
  for (const { tenantId, size, note } of await listLogStates()) {
    const sealed = parseCheckpoint(note ?? "")?.size ?? 0;
    if (size <= sealed) logged.delete(tenantId);
    else if (!isLogged(tenantId, sealed))
      await withTenantSql(tenantId, (scope) => checkForStall(scope, sealed));
  }
}

/** For web processes, since a worker that has stopped can't tell of itself. Returns its stop. */
export function watchSealer(): () => void {
  return repeat("Looking for logs that aren't being sealed", LOOK_PAUSE_MS, lookForStalls);
}

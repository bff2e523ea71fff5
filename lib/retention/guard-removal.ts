import { reportCheck } from "@/lib/evidence/alarms";
import { reportBreak } from "@/lib/evidence/monitor-log";
import { brokenLog } from "@/lib/evidence/seal-log";
import { BrokenError } from "@/lib/ledger/bundle-verdict";
import { withTenantSql } from "@/lib/platform/database/sql-scope";
import { isProblem } from "@/lib/platform/problem";

/** Runs work that removes data. Where it is refused because the database and the log disagree, the alarm goes up. */
export async function guardRemoval<T>(tenantId: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (thrown) {
    if (thrown instanceof BrokenError) await reportBreak(tenantId, thrown);
    const error =
      thrown instanceof BrokenError ? brokenLog(thrown, "Nothing more is removed.") : thrown;
    if (isProblem(error) && ["rules_disagree", "log_broken"].includes(error.code)) {
      await withTenantSql(tenantId, (scope) =>
        reportCheck(scope, "retention", { detail: error.message }),
      );
    }
    throw error;
  }
}

import { readClocks } from "@/lib/platform/clock/reading";
import type { DsarRequest as Row } from "@/lib/platform/database/generated/client";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { withTenantScope } from "@/lib/platform/database/tenant-scope";
import { DAY_MS } from "@/lib/platform/dates";
import { announce } from "@/lib/webhooks/announce";
import type { DsarRequest } from "./request";

const WARNING_DAYS = 7;

export function announceRequest(
  scope: SqlScope,
  type: "dsar.completed" | "dsar.failed" | "dsar.due_soon",
  row: Row,
): Promise<void> {
  const requestType = row.requestType as DsarRequest["requestType"];
  return announce(scope, type, { requestId: row.id, requestType, dueAt: row.dueAt.toISOString() });
}

/** Tells the tenant's webhooks, once for each, of the requests that are still open shortly before they are due. */
export function remindOfDueRequests(tenantId: string): Promise<void> {
  return withTenantScope(tenantId, async (scope) => {
    // A clock that is ahead must not use the one reminder up. A leap doesn't hold it back, since
    // the server may really have been off while the deadline came near.
    const { earlier } = await readClocks(scope);
    const dueAt = { lte: new Date(earlier + WARNING_DAYS * DAY_MS) };
    const due = await scope.db.dsarRequest.updateManyAndReturn({
      where: { completedAt: null, reminded: false, dueAt },
      data: { reminded: true },
    });
    for (const row of due) await announceRequest(scope, "dsar.due_soon", row);
  });
}

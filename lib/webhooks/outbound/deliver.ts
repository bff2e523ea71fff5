import { type SqlScope, withTenantSql } from "@/lib/platform/database/sql-scope";
import { inTurn } from "@/lib/platform/in-turn";
import { readTenant } from "@/lib/platform/tenant";
import { ENTRIES } from "../terms";
import { moveCursor } from "./cursor";
import { type Attempt, recordAttempt, thinCheckpoints } from "./delivery-table";
import { type Endpoint, forgetFailures, lockEndpoint, updateEndpoint } from "./endpoint";
import { nextDelivery, type Parcel } from "./next-delivery";
import { sendParcel } from "./send-parcel";

const MAX_PAUSE_SECONDS = 300;
const CONNECTIONS = 3;

/** However many endpoints are busy, they leave the rest of the pool to requests. */
function withEndpoint<T>(
  tenantId: string,
  id: string,
  work: (scope: SqlScope, endpoint: Endpoint) => Promise<T>,
): Promise<T | undefined> {
  const locked = async (scope: SqlScope): Promise<T | undefined> => {
    const endpoint = await lockEndpoint(scope, id);
    return endpoint && work(scope, endpoint);
  };
  return inTurn("webhooks", () => withTenantSql(tenantId, locked), CONNECTIONS);
}

/** Stores what came of an attempt. Returns the seconds to wait, if the receiver failed. */
async function settle(
  scope: SqlScope,
  { id, failures }: Endpoint,
  { delivery, event, end }: Parcel,
  attempt: Attempt,
): Promise<number | undefined> {
  if (!(await recordAttempt(scope, id, delivery.id, attempt))) return undefined;
  if (attempt.error === null) {
    await updateEndpoint(scope, id, "failures = 0, last_error = NULL, last_delivered_at = now()");
    if (end) await moveCursor(scope, id, end);
    return undefined;
  }
  const count = event.type === ENTRIES ? event.data.entries.length : 0;
  if (attempt.responseStatus === 413 && count > 1) {
    await updateEndpoint(scope, id, "batch_size = $3", [Math.floor(count / 2)]);
    return undefined;
  }
  await updateEndpoint(scope, id, "failures = failures + 1, last_error = $3", [attempt.error]);
  await thinCheckpoints(scope, id);
  return Math.max(Math.min(2 ** failures, MAX_PAUSE_SECONDS), attempt.retryAfter ?? 0);
}

/**
 * Sends an endpoint all that it is owed, one delivery at a time. It returns the seconds until the
 * next attempt when one fails, and never gives up. It writes no audit entry, or it would never end.
 */
export async function deliver(tenantId: string, id: string): Promise<number | undefined> {
  for (;;) {
    const next = await withEndpoint(tenantId, id, async (scope, endpoint) => {
      if (endpoint.paused) return void (await thinCheckpoints(scope, id));
      const parcel = await nextDelivery(scope, endpoint);
      // What failed isn't owed any more, as after a change of the filter.
      if (parcel === undefined && endpoint.failures > 0) await forgetFailures(scope, id);
      if (typeof parcel !== "object") return parcel;
      return { tenant: await readTenant(scope), endpoint, parcel };
    });
    if (next === undefined) return undefined;
    if (next === "more") continue;
    const attempt = await sendParcel(next.tenant, next.endpoint, next.parcel);
    const pause = await withEndpoint(tenantId, id, (scope, endpoint) =>
      settle(scope, endpoint, next.parcel, attempt),
    );
    if (pause !== undefined) return pause;
  }
}

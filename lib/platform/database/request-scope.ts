import { inTenantShare } from "../in-turn";
import { type TenantScope, withTenantScope } from "./tenant-scope";

const STATEMENT_SECONDS = 60;

/** A transaction for an API request: within the tenant's share of the pool, and limited in time. */
export function withRequestScope<T>(
  tenantId: string,
  work: (scope: TenantScope) => Promise<T>,
): Promise<T> {
  return inTenantShare(tenantId, () =>
    withTenantScope(tenantId, async (scope) => {
      await scope.sql(`SET LOCAL statement_timeout = '${STATEMENT_SECONDS}s'`);
      return work(scope);
    }),
  );
}

import type { Actor } from "@/lib/audit/actor";
import { recordRefusal } from "@/lib/audit/record-refusal";
import { defaultRedactor } from "@/lib/pii/redactor";
import { isListed } from "@/lib/platform/addresses";
import { isRecent } from "@/lib/platform/clock/lifetime";
import { findApiKey, type StoredApiKey } from "@/lib/platform/database/lookups";
import { withTenantSql } from "@/lib/platform/database/sql-scope";
import { diskState } from "@/lib/platform/disks";
import { unknownTenant } from "@/lib/platform/problem";
import { hashApiKey, KEY_START, keyStatus } from "./api-keys";
import { permissionsOf } from "./permissions";
import type { Principal } from "./principal";

const LAST_USE_STEP_MS = 60_000;
const REFUSALS = {
  revoked: "was revoked",
  expired: "has expired",
  address: "can't be used from this address",
};

export function isAllowedFrom({ ipAddress = "" }: Actor, allowedIps: string[]): boolean {
  return allowedIps.length === 0 || isListed(ipAddress, allowedIps);
}

/** Written at most once a minute, and by one request, so that a busy key's row is no hot spot. */
async function noteUse(key: StoredApiKey): Promise<void> {
  if (isRecent(key.lastUsedAt, LAST_USE_STEP_MS) || diskState("database").isFull) return;
  const now = new Date();
  key.lastUsedAt = now;
  await withTenantSql(key.tenant.id, (scope) =>
    scope.sql("UPDATE api_keys SET last_used_at = $3 WHERE tenant_id = $1 AND id = $2", [
      scope.tenantId,
      key.keyId,
      now,
    ]),
  );
}

/** Asks the database each time, so a revoked key fails on its next request. */
export async function checkApiKey(given: string, origin: Actor): Promise<Principal> {
  const key = given.startsWith(KEY_START) ? await findApiKey(hashApiKey(given)) : undefined;
  if (!key) throw unknownTenant("The API key is not valid.");
  const identity = {
    userName: `API key ${defaultRedactor.text(key.keyName)}`,
    apiKeyPrefix: key.prefix,
  };
  const isAllowed = isAllowedFrom(origin, key.allowedIps);
  const status = keyStatus(key) === "active" && !isAllowed ? "address" : keyStatus(key);
  if (status !== "active") {
    await recordRefusal(
      key.tenant.id,
      { ...origin, ...identity },
      {
        action: "access",
        entityType: "api_key",
        entityId: key.keyId,
        outcome: "denied",
        metadata: { reason: status },
      },
    );
    throw unknownTenant(`The API key ${REFUSALS[status]}.`);
  }
  await noteUse(key).catch((error) => {
    // The key must still be able to read, the alarm above all.
    if (!diskState("database").isFull) throw error;
  });
  return {
    credential: "apiKey",
    tenant: key.tenant,
    permissions: permissionsOf(key.scopes),
    identity,
  };
}

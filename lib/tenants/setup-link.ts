import { randomUUID } from "node:crypto";
import { isLive } from "@/lib/platform/clock/lifetime";
import { config, SINGLE_TENANT_ID } from "@/lib/platform/config";
import { readSetupState } from "@/lib/platform/database/lookups";
import { DAY_MS } from "@/lib/platform/dates";
import { deployment } from "@/lib/platform/deployment";
import { constantTimeEqual, deriveKey, hmacHex } from "@/lib/platform/encryption";

/**
 * What a set-up link allows: the first admin of a tenant. A first-run link also makes the tenant,
 * and carries the deployment's count of set-ups, so that using one ends all that were printed.
 * A sign-up link makes the tenant too, and carries the address that it was mailed to.
 */
export type SetupGrant = { tenantId: string; firstRun?: number; email?: string };

const VALID_DAYS = 7;
const SIGN_UP_DAYS = 1;

function lifetimeMs(grant: SetupGrant): number {
  return (grant.email ? SIGN_UP_DAYS : VALID_DAYS) * DAY_MS;
}

function signature(payload: string): string {
  return hmacHex(deriveKey(deployment().apiKeyPepper, "setup-links"), payload);
}

export function setupUrl(grant: SetupGrant): string {
  const claims = { ...grant, expires: Date.now() + lifetimeMs(grant) };
  const payload = Buffer.from(JSON.stringify(claims)).toString("base64url");
  return `${config().url}/setup?token=${payload}.${signature(payload)}`;
}

export function readSetupToken(token: string): SetupGrant | undefined {
  const [payload = "", given = ""] = token.split(".");
  if (!constantTimeEqual(given, signature(payload))) return undefined;
  const { expires, ...grant } = JSON.parse(Buffer.from(payload, "base64url").toString());
  return isLive(expires, lifetimeMs(grant)) ? grant : undefined;
}

/** The link to print at start, while nobody has an account. */
export async function firstRunUrl(): Promise<string | undefined> {
  const { hasUsers, setups } = await readSetupState();
  const tenantId = config().SINGLE_TENANT_MODE ? SINGLE_TENANT_ID : randomUUID();
  return hasUsers ? undefined : setupUrl({ tenantId, firstRun: setups });
}

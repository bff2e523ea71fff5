import { keyStatus } from "@/lib/identity/api-keys";
import { HAS_FACTOR } from "@/lib/identity/gate";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { log } from "@/lib/platform/log";
import { isProblem } from "@/lib/platform/problem";
import { readTenant } from "@/lib/platform/tenant";
import { verifierKeys } from "../log-keys";
import { withSnapshotToVerify } from "../monitor-log";
import type { Period } from "../period";
import { sealLog } from "../seal-log";
import type { Verdict } from "../verdict";

/** What a report starts with. */
export type ReportHead = {
  tenant: { id: string; name: string };
  period: { start: string | null; end: string | null };
  generatedAt: string;
  /** In a direct export: how many entries match, of which it may hold only a window. */
  matchingEntries?: number;
  notice: string;
  verification: Verdict & { verifierKeys: string[] };
};

const NOTICE =
  "This is evidence drawn from an audit log, for an auditor to weigh. It is not a certification, " +
  "an attestation or an opinion on any control, and it shows only what was sent to the log.";

/** An export goes on whether or not this works. The sealer raises its own alarm. */
export async function sealForExport(tenantId: string): Promise<{ isBroken: boolean }> {
  try {
    await sealLog(tenantId);
    return { isBroken: false };
  } catch (error) {
    if (!isProblem(error)) log.warn("The log was not sealed before an export", { tenantId, error });
    return { isBroken: isProblem(error) && error.code === "log_broken" };
  }
}

/** Seals, then runs `work` on the very snapshot that was verified. A broken log is reported as such. */
export async function withReportHead<T>(
  tenantId: string,
  { startDate, endDate }: Period,
  work: (scope: SqlScope, head: ReportHead) => Promise<T>,
): Promise<T> {
  await sealForExport(tenantId);
  return withSnapshotToVerify(tenantId, {}, async (scope, verify) => {
    const verdict = await verify();
    const { id, name } = await readTenant(scope);
    const keys = (await verifierKeys(id)).map((key) => key.text);
    return work(scope, {
      tenant: { id, name },
      period: { start: startDate ?? null, end: endDate ?? null },
      generatedAt: new Date().toISOString(),
      notice: NOTICE,
      verification: { ...verdict, verifierKeys: keys },
    });
  });
}

type Member = {
  id: string;
  name: string;
  email: string;
  role: string;
  mfa: boolean;
  createdAt: Date;
  lastSignInAt: Date | null;
};
type Key = {
  kind: "api_key" | "oauth_client";
  name: string;
  prefix: string;
  scopes: string[];
  createdAt: Date;
  expiresAt: Date | null;
  lastUsedAt: Date | null;
  revokedAt: Date | null;
};

export type AccessReview = {
  members: Member[];
  /** OAuth clients are among them, with their id as the prefix. */
  apiKeys: (Key & { status: string })[];
};

/** Who can reach this tenant in Kairn now. */
export async function readAccessReview(scope: SqlScope): Promise<AccessReview> {
  const members = await scope.sql<Member>(
    `SELECT id, name, email, role, ${HAS_FACTOR} AS mfa, created_at AS "createdAt",
            last_sign_in_at AS "lastSignInAt"
     FROM users u WHERE tenant_id = $1 AND active ORDER BY created_at`,
    [scope.tenantId],
  );
  const keys = await scope.sql<Key>(
    `SELECT 'api_key' AS kind, name, prefix, scopes, created_at AS "createdAt",
            expires_at AS "expiresAt", last_used_at AS "lastUsedAt", revoked_at AS "revokedAt"
     FROM api_keys WHERE tenant_id = $1
     UNION ALL
     SELECT 'oauth_client', name || ' (OAuth client)', id, scopes, created_at,
            NULL, last_used_at, revoked_at
     FROM oauth_clients WHERE tenant_id = $1
     ORDER BY kind, "createdAt"`,
    [scope.tenantId],
  );
  return {
    members,
    apiKeys: keys.map((key) => ({ ...key, status: keyStatus(key) })),
  };
}

import { randomUUID } from "node:crypto";
import { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import type { SsoConnection } from "@/lib/platform/database/generated/client";
import { type TenantScope, withTenantScope } from "@/lib/platform/database/tenant-scope";
import { requiredText } from "@/lib/platform/fields";
import { invalid, isProblem, Problem } from "@/lib/platform/problem";
import { encryptCell } from "@/lib/platform/tenant";
import { requireVersion, type SeenVersion, Version, versionOf } from "@/lib/platform/versions";
import { workspaceAddress } from "../accounts/links";
import type { Principal } from "../principal";
import { withRecentCheck } from "../recent-check";
import { RoleName } from "../users";
import { isAllowedDomain } from "./match-account";
import { discover } from "./openid";
import { redirectUri, SECRET_CELL, tenantProvider } from "./providers";

const flag = z.boolean({ error: "must be true or false" });
const Domain = z
  .string()
  .trim()
  .toLowerCase()
  .max(253)
  .regex(/^[\p{L}\d-]+(\.[\p{L}\d-]+)+$/u, "must be a domain such as example.com");

const Terms = z.object({
  issuer: requiredText(500).trim(),
  clientId: requiredText(500).trim(),
  allowedDomains: z
    .array(Domain, { error: "is required" })
    .min(1, "must name at least one domain")
    .max(100, "must have at most 100 items"),
  provision: flag.default(false).describe("Make an account at a newcomer's first sign-in"),
  defaultRole: RoleName.default("member"),
  enforced: flag.default(false).describe("Refuse passwords and Google"),
});

export const SsoForm = z.strictObject({
  ...Terms.shape,
  clientSecret: requiredText(2000).optional().describe("Kept if the issuer and client stay"),
});
type SsoForm = z.output<typeof SsoForm>;

export const SsoState = z.object({
  connection: Terms.nullable(),
  tested: z.boolean().describe("The caller's session came through this connection"),
  redirectUri: z.string(),
  signInUrl: z.string(),
  version: Version,
});
export type SsoState = z.infer<typeof SsoState>;

/** All but the secret. */
const termsOf = (row: SsoConnection | null): SsoState["connection"] => row && Terms.parse(row);

const versionOfRow = (row: SsoConnection | null): string =>
  versionOf(termsOf(row), row?.clientSecret);

/** The stored connection, unless it has changed since the caller read it. */
async function readSeen(scope: TenantScope, seen: SeenVersion): Promise<SsoConnection | null> {
  const row = await scope.db.ssoConnection.findFirst();
  requireVersion(seen, { version: versionOfRow(row) });
  return row;
}

export async function readSso(scope: TenantScope, { session }: Principal): Promise<SsoState> {
  const row = await scope.db.ssoConnection.findFirst();
  return {
    connection: termsOf(row),
    tested: row !== null && session?.connectionId === row.id,
    redirectUri: redirectUri(scope.tenantId),
    signInUrl: workspaceAddress(scope.tenantId),
    version: versionOfRow(row),
  };
}

/** Ends all that rests on a provider's word, but for the session of the admin who is replacing it. */
async function distrust(
  scope: TenantScope,
  old: SsoConnection,
  { session }: Principal,
): Promise<void> {
  const { id: connectionId, issuer } = old;
  await scope.db.session.deleteMany({ where: { connectionId, id: { not: session?.id ?? "" } } });
  await scope.db.identity.deleteMany({ where: { issuer } });
  await scope.db.accountLink.deleteMany({ where: { issuer } });
  await scope.db.ssoConnection.deleteMany();
}

/** Ends the sessions that came through this connection from a domain that is no longer allowed. */
async function closeDomains(
  scope: TenantScope,
  old: SsoConnection,
  allowed: string[],
): Promise<void> {
  const OR = old.allowedDomains
    .filter((domain) => !allowed.includes(domain))
    .map((domain) => ({ email: { endsWith: `@${domain}` } }));
  if (OR.length > 0)
    await scope.db.session.deleteMany({ where: { connectionId: old.id, user: { OR } } });
}

/** Enforcing a provider that lets no admin in would lock the tenant out. */
function requireWayIn(
  { session, user }: Principal,
  form: SsoForm,
  kept: SsoConnection | null,
): void {
  if (!kept || !(kept.enforced || session?.connectionId === kept.id)) {
    const detail = "Sign in through this provider yourself before you enforce it.";
    throw new Problem(409, "sso_untested", detail);
  }
  if (user && !isAllowedDomain(user.email, form.allowedDomains)) {
    const message = "must include your own domain while single sign-on is enforced";
    throw invalid([{ path: "allowedDomains", message }]);
  }
}

const isSame = (row: Pick<SsoForm, "issuer" | "clientId">, form: SsoForm): boolean =>
  row.issuer === form.issuer && row.clientId === form.clientId;

export async function saveSso(
  principal: Principal,
  actor: Actor,
  form: SsoForm,
  seen: SeenVersion,
): Promise<SsoState> {
  const { tenant } = principal;
  // Also checked first, or a stale form would be told that it lacks another issuer's secret.
  if (seen) await withTenantScope(tenant.id, (scope) => readSeen(scope, seen));
  const { clientSecret: given, ...terms } = form;
  const stored = given === undefined ? await tenantProvider(tenant.id) : undefined;
  // The stored secret is never sent to an issuer that it wasn't made for.
  const clientSecret = given ?? (stored && isSame(stored, form) ? stored.clientSecret : undefined);
  if (!clientSecret) {
    throw invalid([{ path: "clientSecret", message: "is required for a new issuer or client" }]);
  }
  // A provider that is down must not stop an admin from lifting the enforcement.
  if (!stored) {
    await discover(tenant.id, { ...terms, clientSecret }).catch((error) => {
      if (!isProblem(error)) throw error;
      const message = `${error.message} Kairn reads /.well-known/openid-configuration below this URL.`;
      throw invalid([{ path: "issuer", message }]);
    });
  }
  return withRecentCheck(principal, async (scope) => {
    const before = await readSeen(scope, seen);
    const kept = before && isSame(before, form) ? before : null;
    if (form.enforced) requireWayIn(principal, form, kept);
    if (before && !kept) await distrust(scope, before, principal);
    if (kept) await closeDomains(scope, kept, form.allowedDomains);
    const id = kept?.id ?? randomUUID();
    const data = { ...terms, id, clientSecret: encryptCell(tenant, SECRET_CELL, clientSecret) };
    const where = { tenantId: tenant.id };
    const after = await scope.db.ssoConnection.upsert({
      where,
      create: { ...where, ...data },
      update: data,
    });
    if (form.enforced) {
      // For good: they would come back to life if the enforcement were lifted.
      await scope.db.session.deleteMany({
        where: { OR: [{ connectionId: null }, { connectionId: { not: id } }] },
      });
    }
    const state = await readSso(scope, principal);
    await recordAction(scope, actor, {
      action: before ? "update" : "create",
      entityType: "sso_connection",
      before: termsOf(before),
      after: termsOf(after),
      metadata: { secretReplaced: given !== undefined },
    });
    return state;
  });
}

export function removeSso(
  principal: Principal,
  actor: Actor,
  seen: SeenVersion,
): Promise<SsoState> {
  return withRecentCheck(principal, async (scope) => {
    const row = await readSeen(scope, seen);
    if (row) {
      await distrust(scope, row, principal);
      const entry = { entityType: "sso_connection", before: termsOf(row) };
      await recordAction(scope, actor, { action: "delete", ...entry });
    }
    return readSso(scope, principal);
  });
}

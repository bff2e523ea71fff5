import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import type { SsoConnection } from "@/lib/platform/database/generated/client";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { sendMail } from "@/lib/platform/mail";
import { Problem } from "@/lib/platform/problem";
import { readTenant } from "@/lib/platform/tenant";
import { issueLink, openExpiries } from "../accounts/links";
import { countAttempt, perAccount } from "../attempts";
import { enforcedConnection, passGate, type SessionClaims, ssoRequired } from "../gate";
import { readSession } from "../sessions";
import {
  aboutUser,
  actingAs,
  createUser,
  isProtected,
  readUser,
  type User,
  updateUser,
  withAccounts,
} from "../users";
import { linkIdentity, requireUnlinked } from "./identities";
import type { Profile } from "./openid";

/** Someone a provider has vouched for. With no connection, the provider is Google. */
export type Arrival = { profile: Profile; connection?: SsoConnection; origin: Actor };

export function verifiedEmail({ email, emailVerified }: Profile): string {
  if (email && emailVerified) return email;
  throw new Problem(403, "email_unverified", "The provider hasn't verified your email address.");
}

export function noAccount(): Problem {
  return new Problem(403, "no_account", "There is no account for you here. Ask an admin for one.");
}

export function isAllowedDomain(email: string, domains: string[]): boolean {
  return domains.includes(email.slice(email.lastIndexOf("@") + 1));
}

/** The rules as they are now, which may not be as they were when the browser left. */
async function currentRules(
  scope: TenantScope,
  { connection, profile }: Arrival,
): Promise<SsoConnection | undefined> {
  if (!connection) return undefined;
  const rules = await scope.db.ssoConnection.findFirst({ where: { id: connection.id } });
  if (!rules) throw new Problem(400, "sign_in_expired", "Single sign-on has changed. Start again.");
  if (!isAllowedDomain(profile.email ?? verifiedEmail(profile), rules.allowedDomains)) {
    throw new Problem(403, "domain_not_allowed", "Your email's domain isn't allowed here.");
  }
  return rules;
}

async function linkedUser(scope: TenantScope, { issuer, subject }: Profile): Promise<User | null> {
  return scope.db.user.findFirst({ where: { identities: { some: { issuer, subject } } } });
}

async function provision(
  scope: TenantScope,
  { profile, origin }: Arrival,
  rules: SsoConnection | undefined,
): Promise<User> {
  const email = verifiedEmail(profile);
  const invitation = await scope.db.accountLink.findFirst({
    where: { email, purpose: "invitation", expiresAt: openExpiries("invitation") },
  });
  const role = invitation?.role ?? (rules?.provision ? rules.defaultRole : undefined);
  if (!role) throw noAccount();
  const account = { email, name: profile.name || email, role };
  const via = invitation ? "invitation" : "sso";
  return readUser(scope, await createUser(scope, origin, account, { via }));
}

/**
 * Whether the account's holder must agree to the link. Any admin can choose the tenant's provider,
 * so its word doesn't open another admin's account. And any tenant can put any address on an
 * account, to lie in wait for the Google user, unless Kairn has verified it.
 */
function needsConsent(user: User, connection: SsoConnection | undefined): boolean {
  return connection ? isProtected(user) : !user.emailVerified;
}

async function askConsent(
  scope: TenantScope,
  user: User,
  { profile, origin }: Arrival,
): Promise<void> {
  if (user.mailHeld) return;
  const { id: userId, email } = user;
  const { issuer, subject } = profile;
  await countAttempt(perAccount(`connect:${scope.tenantId}`, email, { limit: 5, seconds: 3600 }));
  const { url } = await issueLink(scope, { purpose: "connect", email, userId, issuer, subject });
  const { name } = await readTenant(scope);
  const paragraphs = [
    `Someone signed in at ${issuer} with your address, and asks to use your account in "${name}".`,
    "If that was you and you trust that provider, confirm it within an hour. Whoever runs the provider can then sign in as you.",
    url,
    "If it wasn't you, don't open the link, and tell the other admins.",
  ];
  scope.afterCommit(() =>
    sendMail({ to: email, subject: "Confirm a new way to sign in", paragraphs }),
  );
  const entry = { ...aboutUser(user), metadata: { issuer, subject } };
  await recordAction(scope, origin, { action: "identity.link_request", ...entry });
}

/** Finds, links or makes the account, and takes it to the gate. A refusal there undoes all of it. */
export async function admit(tenantId: string, arrival: Arrival): Promise<SessionClaims> {
  const { profile, connection, origin } = arrival;
  const session = await withAccounts(tenantId, async (scope) => {
    const rules = await currentRules(scope, arrival);
    if (!rules && (await enforcedConnection(scope))) throw ssoRequired(tenantId);
    let user = await linkedUser(scope, profile);
    if (!user) {
      const email = verifiedEmail(profile);
      user =
        (await scope.db.user.findFirst({ where: { email } })) ??
        (await provision(scope, arrival, rules));
      await requireUnlinked(scope, user, profile);
      if (user.active && needsConsent(user, connection)) return askConsent(scope, user, arrival);
      await linkIdentity(scope, actingAs(origin, user), user, profile, "verified_email");
    }
    const way = { method: connection ? "sso" : "google", connectionId: connection?.id } as const;
    return passGate(scope, user, way, origin);
  });
  if (session) return session;
  throw new Problem(403, "consent_required", "The account's holder must confirm this provider.");
}

/** For someone who is signed in. It also shows that single sign-on works for them. */
export function connect(tenantId: string, sessionId: string, arrival: Arrival): Promise<void> {
  const { profile, origin } = arrival;
  return withAccounts(tenantId, async (scope) => {
    const user = await readUser(scope, (await readSession(scope, sessionId)).user.id);
    const rules = await currentRules(scope, arrival);
    const actor = actingAs(origin, user);
    if ((await linkedUser(scope, profile))?.id !== user.id) {
      if (verifiedEmail(profile) !== user.email) {
        throw new Problem(403, "email_mismatch", "You have another address at that provider.");
      }
      if (!rules) await updateUser(scope, user.id, { emailVerified: true, mailHeld: false });
      await linkIdentity(scope, actor, user, profile, "session");
    }
    if (!rules) return;
    const data = { method: "sso", connectionId: rules.id };
    await scope.db.session.updateMany({ where: { id: sessionId }, data });
    const entry = { ...aboutUser(user), metadata: { method: "sso", continued: true } };
    await recordAction(scope, actor, { action: "sign_in", ...entry });
  });
}

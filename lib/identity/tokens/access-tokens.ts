import { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { type Action, recordAction } from "@/lib/audit/record-action";
import { recordRefusal } from "@/lib/audit/record-refusal";
import { defaultRedactor } from "@/lib/pii/redactor";
import { isLive } from "@/lib/platform/clock/lifetime";
import { config } from "@/lib/platform/config";
import {
  findAccessToken,
  findOauthClient,
  type StoredClient,
} from "@/lib/platform/database/lookups";
import { withTenantScope } from "@/lib/platform/database/tenant-scope";
import { constantTimeEqual } from "@/lib/platform/encryption";
import { inTenantShare } from "@/lib/platform/in-turn";
import { Problem, unknownTenant } from "@/lib/platform/problem";
import { enforceRateLimit } from "@/lib/platform/rate-limit";
import { hashApiKey } from "../api-keys";
import { countAttempt, perAddress, recordingRefusal } from "../attempts";
import { isAllowedFrom } from "../check-api-key";
import { isServed } from "../gate";
import { KEY_SCOPES, permissionsOf } from "../permissions";
import type { Principal } from "../principal";
import { randomSecret } from "../random-secret";

// A problem's code here is the `error` of RFC 6749 §5.2.

export const TOKEN_START = "kat_";
export const TOKEN_SECONDS = 15 * 60;
const WRONG_SECRETS = { limit: 100, seconds: 60 };
const TOKENS_PER_CLIENT = { limit: 60, seconds: 60 };

const required = z.string({ error: "is required" });
const inBody = { client_id: z.string().optional(), client_secret: z.string().optional() };

export const TokenRequest = z.object({
  grant_type: required,
  scope: z.string().optional(),
  ...inBody,
});
export const RevocationRequest = z.object({ token: required, ...inBody });

export const TokenResponse = z.object({
  access_token: z.string(),
  token_type: z.literal("Bearer"),
  expires_in: z.int(),
  scope: z.string(),
});

export type ClientCredentials = { clientId: string; clientSecret: string };

export function invalidClient(): Problem {
  return new Problem(401, "invalid_client", "The client can't be authenticated.");
}

function identityOf({ clientId, clientName }: StoredClient): Principal["identity"] {
  return { userId: clientId, userName: `OAuth client ${defaultRedactor.text(clientName)}` };
}

function entryFor(action: string, { clientId }: StoredClient): Action {
  return { action, entityType: "oauth_client", entityId: clientId };
}

/** Why a client that has shown its secret or a token is refused all the same. */
function obstacle(client: StoredClient, origin: Actor): string | undefined {
  if (client.revokedAt || !isServed(client.tenant.id)) return "The OAuth client was revoked.";
  if (isAllowedFrom(origin, client.allowedIps)) return undefined;
  return "The OAuth client can't be used from this address.";
}

async function asClient<T>(
  { clientId, clientSecret }: ClientCredentials,
  origin: Actor,
  action: string,
  work: (client: StoredClient, actor: Actor) => Promise<T>,
): Promise<T> {
  const handBack = await countAttempt(perAddress("oauth", origin, WRONG_SECRETS));
  const client = await findOauthClient(clientId);
  if (!client) throw invalidClient();
  const actor = { ...origin, ...identityOf(client) };
  return recordingRefusal(client.tenant.id, actor, entryFor(action, client), async () => {
    if (!constantTimeEqual(hashApiKey(clientSecret), client.secretHash)) throw invalidClient();
    await handBack();
    const reason = obstacle(client, origin);
    if (reason) throw new Problem(401, "invalid_client", reason);
    return inTenantShare(client.tenant.id, () => work(client, actor));
  });
}

/** RFC 6749 §4.4. */
export function issueToken(
  credentials: ClientCredentials,
  request: z.output<typeof TokenRequest>,
  origin: Actor,
): Promise<z.infer<typeof TokenResponse>> {
  return asClient(credentials, origin, "token.issue", async (client, actor) => {
    const { clientId, tenant } = client;
    if (request.grant_type !== "client_credentials") {
      throw new Problem(400, "unsupported_grant_type", "The only grant is client_credentials.");
    }
    const scopes = [...new Set(request.scope?.match(/[^ ]+/g) ?? client.scopes)];
    if (scopes.some((scope) => !client.scopes.includes(scope))) {
      throw new Problem(400, "invalid_scope", `This client has: ${client.scopes.join(" ")}.`);
    }
    await enforceRateLimit(`oauth:${tenant.id}:${clientId}`, TOKENS_PER_CLIENT);
    const token = TOKEN_START + randomSecret();
    await withTenantScope(tenant.id, async (scope) => {
      const now = new Date();
      const expiresAt = new Date(now.getTime() + TOKEN_SECONDS * 1000);
      await scope.db.oauthClient.updateMany({ where: { id: clientId }, data: { lastUsedAt: now } });
      await scope.db.oauthToken.deleteMany({ where: { clientId, expiresAt: { lt: now } } });
      await scope.db.oauthToken.create({
        data: { tenantId: tenant.id, tokenHash: hashApiKey(token), clientId, scopes, expiresAt },
      });
      await recordAction(scope, actor, {
        ...entryFor("token.issue", client),
        metadata: { scopes },
      });
    });
    return {
      access_token: token,
      token_type: "Bearer",
      expires_in: TOKEN_SECONDS,
      scope: scopes.join(" "),
    };
  });
}

/** RFC 7009 §2.2: a token that is unknown is no error. Another client's counts as unknown. */
export function revokeToken(
  credentials: ClientCredentials,
  token: string,
  origin: Actor,
): Promise<void> {
  return asClient(credentials, origin, "token.revoke", (client, actor) =>
    withTenantScope(client.tenant.id, async (scope) => {
      const where = { tokenHash: hashApiKey(token), clientId: client.clientId };
      const { count } = await scope.db.oauthToken.deleteMany({ where });
      if (count > 0) await recordAction(scope, actor, entryFor("token.revoke", client));
    }),
  );
}

export async function checkAccessToken(token: string, origin: Actor): Promise<Principal> {
  const found = await findAccessToken(hashApiKey(token));
  if (!found) throw unknownTenant("The access token is not valid.");
  const { tenant, scopes, expiresAt } = found;
  const identity = identityOf(found);
  const reason = isLive(expiresAt, TOKEN_SECONDS * 1000)
    ? obstacle(found, origin)
    : "The access token has expired.";
  if (!reason) return { credential: "oauth", tenant, permissions: permissionsOf(scopes), identity };
  await recordRefusal(
    tenant.id,
    { ...origin, ...identity },
    {
      ...entryFor("access", found),
      outcome: "denied",
      metadata: { reason },
    },
  );
  throw unknownTenant(reason);
}

/** RFC 8414 §2. With no authorization endpoint, there are no response types. */
export function serverMetadata(): Record<string, unknown> {
  const { url } = config();
  const methods = ["client_secret_basic", "client_secret_post"];
  return {
    issuer: url,
    token_endpoint: `${url}/api/v1/oauth/token`,
    token_endpoint_auth_methods_supported: methods,
    revocation_endpoint: `${url}/api/v1/oauth/revoke`,
    revocation_endpoint_auth_methods_supported: methods,
    grant_types_supported: ["client_credentials"],
    response_types_supported: [],
    scopes_supported: KEY_SCOPES,
  };
}

import { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { parseAddressRange } from "@/lib/platform/addresses";
import { laterTime } from "@/lib/platform/clock/reading";
import type { ApiKey as KeyRow } from "@/lib/platform/database/generated/client";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { EndInstant } from "@/lib/platform/dates";
import { deployment } from "@/lib/platform/deployment";
import { hmacHex } from "@/lib/platform/encryption";
import { requiredText } from "@/lib/platform/fields";
import { notFound } from "@/lib/platform/problem";
import { revokeInvitationsBy } from "./accounts/revoke-invitations";
import { KEY_SCOPES } from "./permissions";
import { randomSecret } from "./random-secret";

export const NewApiKey = z.strictObject({
  name: requiredText(100).trim(),
  scopes: z
    .array(z.enum(KEY_SCOPES, { error: `must be one of ${KEY_SCOPES.join(", ")}` }))
    .min(1, "must not be empty")
    .default(["write"]),
  expiresAt: EndInstant.refine(
    (at) => new Date(at) > new Date(),
    "must be in the future",
  ).nullish(),
  allowedIps: z
    .array(z.string().trim().refine(parseAddressRange, "must be an IP address or a CIDR range"))
    .max(100, "must have at most 100 items")
    .nullish()
    .describe("Where the key may be used from; anywhere when empty"),
});

export const ApiKey = z.object({
  id: z.string(),
  name: z.string(),
  prefix: z.string(),
  scopes: z.array(z.string()),
  allowedIps: z.array(z.string()),
  status: z.enum(["active", "expired", "revoked"]),
  createdAt: z.string(),
  expiresAt: z.string().nullable(),
  lastUsedAt: z.string().nullable().describe("To the minute"),
  revokedAt: z.string().nullable(),
});
export type ApiKey = z.infer<typeof ApiKey>;

export const CreatedApiKey = ApiKey.extend({ key: z.string().describe("Shown this once") });
export type CreatedApiKey = z.infer<typeof CreatedApiKey>;

export const KEY_START = "krn_";
// Of the 256 random bits, the prefix that is shown takes 48.
const PREFIX_LENGTH = 12;

/** For any long random secret that is only ever compared: keys, client secrets and tokens. */
export function hashApiKey(key: string): string {
  return hmacHex(deployment().apiKeyPepper, key);
}

export function keyStatus(key: Pick<KeyRow, "revokedAt" | "expiresAt">): ApiKey["status"] {
  if (key.revokedAt) return "revoked";
  return key.expiresAt && key.expiresAt <= laterTime() ? "expired" : "active";
}

function describe(row: KeyRow): ApiKey {
  return {
    id: row.id,
    name: row.name,
    prefix: row.prefix,
    scopes: row.scopes,
    allowedIps: row.allowedIps,
    status: keyStatus(row),
    createdAt: row.createdAt.toISOString(),
    expiresAt: row.expiresAt?.toISOString() ?? null,
    lastUsedAt: row.lastUsedAt?.toISOString() ?? null,
    revokedAt: row.revokedAt?.toISOString() ?? null,
  };
}

function terms(row: KeyRow): Partial<ApiKey> {
  const { name, prefix, scopes, allowedIps, status, expiresAt } = describe(row);
  return { name, prefix, scopes, allowedIps, status, expiresAt };
}

export async function createApiKey(
  scope: TenantScope,
  actor: Actor,
  { name, scopes, expiresAt, allowedIps }: z.output<typeof NewApiKey>,
): Promise<CreatedApiKey> {
  const key = KEY_START + randomSecret();
  const row = await scope.db.apiKey.create({
    data: {
      tenantId: scope.tenantId,
      name,
      prefix: key.slice(0, PREFIX_LENGTH),
      keyHash: hashApiKey(key),
      scopes: [...new Set(scopes)],
      expiresAt: expiresAt ?? null,
      allowedIps: allowedIps ?? [],
    },
  });
  const entity = { entityType: "api_key", entityId: row.id, entityName: name };
  await recordAction(scope, actor, { action: "create", ...entity, after: terms(row) });
  return { ...describe(row), key };
}

export async function listApiKeys(scope: TenantScope): Promise<ApiKey[]> {
  return (await scope.db.apiKey.findMany({ orderBy: { createdAt: "desc" } })).map(describe);
}

/** The row stays, so that the prefix in old entries still leads to a name. */
export async function revokeApiKey(scope: TenantScope, actor: Actor, id: string): Promise<ApiKey> {
  const before = await scope.db.apiKey.findFirst({ where: { id } });
  if (!before) throw notFound("API key");
  const [after] = await scope.db.apiKey.updateManyAndReturn({
    where: { id, revokedAt: null },
    data: { revokedAt: new Date() },
  });
  if (!after) return describe(await scope.db.apiKey.findFirstOrThrow({ where: { id } }));
  await revokeInvitationsBy(scope, before.prefix);
  const entity = { entityType: "api_key", entityId: id, entityName: before.name };
  await recordAction(scope, actor, {
    action: "revoke",
    ...entity,
    before: terms(before),
    after: terms(after),
  });
  return describe(after);
}

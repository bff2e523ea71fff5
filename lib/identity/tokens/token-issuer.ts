import { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { requiredText } from "@/lib/platform/fields";
import { errorMessage } from "@/lib/platform/operator-error";
import { screenTrustedUrl } from "@/lib/platform/outbound/fetch";
import { Guard } from "@/lib/platform/outbound/guard";
import { invalid } from "@/lib/platform/problem";
import { requireVersion, type SeenVersion, Version, withVersion } from "@/lib/platform/versions";
import type { Principal } from "../principal";
import { withRecentCheck } from "../recent-check";

const ALGORITHMS = ["RS256", "PS256", "ES256", "ES384", "EdDSA"] as const;

/** A token names its tenant in its audience, so no tenant can claim another's issuer for itself. */
export const AUDIENCE_START = "urn:kairn:tenant:";

export const TokenIssuer = z.strictObject({
  issuer: requiredText(500).trim(),
  jwksUri: requiredText(1000).trim(),
  algorithm: z
    .enum(ALGORITHMS, { error: `must be one of ${ALGORITHMS.join(", ")}` })
    .default("RS256"),
});
export type TokenIssuer = z.infer<typeof TokenIssuer>;

export const TokenTrust = z.object({
  trusted: TokenIssuer.nullable(),
  audience: z.string().describe("What its tokens must have in `aud`"),
  version: Version,
});
export type TokenTrust = z.infer<typeof TokenTrust>;

export async function readTokenTrust(scope: TenantScope): Promise<TokenTrust> {
  const row = await scope.db.tokenIssuer.findFirst({ omit: { tenantId: true } });
  return withVersion({
    trusted: row && TokenIssuer.parse(row),
    audience: AUDIENCE_START + scope.tenantId,
  });
}

/** With null, the tenant trusts no issuer of its own. */
export function setTokenIssuer(
  principal: Principal,
  actor: Actor,
  after: TokenIssuer | null,
  seen: SeenVersion,
): Promise<TokenTrust> {
  const { id: tenantId } = principal.tenant;
  try {
    if (after) screenTrustedUrl(new Guard(tenantId), after.jwksUri);
  } catch (error) {
    throw invalid([{ path: "jwksUri", message: errorMessage(error) }]);
  }
  return withRecentCheck(principal, async (scope) => {
    const { trusted: before, audience, version } = await readTokenTrust(scope);
    requireVersion(seen, { version });
    await scope.db.tokenIssuer.deleteMany();
    if (after) await scope.db.tokenIssuer.create({ data: { tenantId, ...after } });
    if (before || after) {
      const action = before && after ? "update" : after ? "create" : "delete";
      await recordAction(scope, actor, { action, entityType: "token_issuer", before, after });
    }
    return withVersion({ trusted: after, audience });
  });
}

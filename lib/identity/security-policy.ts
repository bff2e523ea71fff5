import { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { changeSetting, holdSettings, type Tenant } from "@/lib/platform/tenant";
import { requireVersion, type SeenVersion, Version, withVersion } from "@/lib/platform/versions";
import { requiresMfa } from "./gate";
import type { Principal } from "./principal";
import { withRecentCheck } from "./recent-check";

export const SecurityPolicy = z.strictObject({
  requireMfa: z.boolean({ error: "must be true or false" }),
});
export type SecurityPolicy = z.infer<typeof SecurityPolicy>;

export const ShownPolicy = SecurityPolicy.extend({ version: Version });
export type ShownPolicy = z.infer<typeof ShownPolicy>;

export function readSecurityPolicy(tenant: Tenant): ShownPolicy {
  return withVersion({ requireMfa: requiresMfa(tenant) });
}

/** It locks nobody out: whoever has no factor is asked to add one, and can do nothing else. */
export function setSecurityPolicy(
  principal: Principal,
  actor: Actor,
  after: SecurityPolicy,
  seen: SeenVersion,
): Promise<ShownPolicy> {
  return withRecentCheck(principal, async (scope) => {
    requireVersion(seen, readSecurityPolicy(await holdSettings(scope)));
    const before = { requireMfa: requiresMfa(await changeSetting(scope, "security", after)) };
    const action = { action: "update", entityType: "security_policy", before, after };
    await recordAction(scope, actor, action);
    return withVersion(after);
  });
}

import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { type RedactionRules, redactionRules } from "@/lib/audit/redaction-rules";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { changeSetting } from "@/lib/platform/tenant";
import { checkPatterns } from "./check-patterns";

/** The rules apply from the next event on. What is stored is never rewritten. */
export async function changeRedactionRules(
  scope: SqlScope,
  actor: Actor,
  after: RedactionRules,
): Promise<RedactionRules> {
  await checkPatterns(scope.tenantId, after, "patterns");
  const before = redactionRules(await changeSetting(scope, "redaction", after));
  await recordAction(scope, actor, {
    action: "update",
    entityType: "redaction_rules",
    before,
    after,
  });
  return after;
}

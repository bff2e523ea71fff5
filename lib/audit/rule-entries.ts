import { isRuleEntry } from "@/lib/ledger/permanent";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { mismatchedPiece } from "./check-entry";
import { entryPages } from "./entry-table";
import { withRule } from "./head";
import type { StoredEntry } from "./stored-entry";

export const RULE_ACTIONS = {
  policy: "retention_config.upsert",
  policyHold: "retention_config.legal_hold",
  tier: "retention_config.tier",
  placeHold: "legal_hold.place",
  addNames: "legal_hold.add_names",
  releaseHold: "legal_hold.release",
} as const;

/**
 * The sound entries that set policies and holds, oldest first. They are all there, and nothing
 * else is, exactly when `digest` is the one in a genuine head.
 */
export async function readRuleEntries(
  scope: SqlScope,
): Promise<{ entries: StoredEntry[]; digest: string }> {
  const where = `seq = ANY (ARRAY(
    SELECT seq FROM audit_logs WHERE tenant_id = $1 AND action = ANY($2) AND source = 'platform'))`;
  const entries: StoredEntry[] = [];
  for await (const page of entryPages(scope, { where, values: [Object.values(RULE_ACTIONS)] })) {
    entries.push(
      ...page.filter(
        (entry) => isRuleEntry(entry) && entry.contentSalt !== null && !mismatchedPiece(entry),
      ),
    );
  }
  return {
    entries,
    digest: entries.reduce((digest, entry) => withRule(digest, entry.integrityHash), ""),
  };
}

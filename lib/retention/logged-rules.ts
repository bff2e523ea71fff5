import { readHead, trustIn } from "@/lib/audit/head";
import { RULE_ACTIONS, readRuleEntries } from "@/lib/audit/rule-entries";
import { lockForTenant, type SqlScope } from "@/lib/platform/database/sql-scope";
import type { HoldTerms, PolicyTerms, Tier } from "./terms";

export type Ordered<Terms> = { seq: number; terms: Terms };

/** The policies and the active holds, as the log has them. */
export type LoggedRules = {
  /** Whether the head vouches that these are all of them. */
  authentic: boolean;
  digest: string;
  tier?: Ordered<{ tier: Tier }>;
  policies: Map<string, Ordered<PolicyTerms>>;
  holds: Map<string, HoldTerms>;
};

/**
 * Every change of a policy or a hold takes this lock, and so does each batch that removes data. So
 * once a hold is acknowledged, no batch that began without it is still running.
 */
export function lockRules(scope: SqlScope): Promise<void> {
  return lockForTenant(scope, "retention");
}

function addNames(hold: HoldTerms | undefined, subjects: string[]): void {
  if (hold) hold.subjects = [...hold.subjects, ...subjects];
}

/** The caller holds the lock. */
export async function readLoggedRules(scope: SqlScope): Promise<LoggedRules> {
  const head = await readHead(scope);
  const { entries, digest } = await readRuleEntries(scope);
  const authentic = trustIn(scope.tenantId, head).rules && head.rules === digest;
  const rules: LoggedRules = { authentic, digest, policies: new Map(), holds: new Map() };
  for (const { seq, action, entityId, metadata } of entries) {
    const terms = JSON.parse(metadata ?? "{}")?.terms;
    const id = entityId ?? "";
    if (action === RULE_ACTIONS.tier) rules.tier = { seq, terms };
    else if (action === RULE_ACTIONS.placeHold) rules.holds.set(id, terms);
    else if (action === RULE_ACTIONS.addNames) addNames(rules.holds.get(id), terms.subjects);
    else if (action === RULE_ACTIONS.releaseHold) rules.holds.delete(id);
    else rules.policies.set(id, { seq, terms });
  }
  return rules;
}

import { canonicalJson } from "@/lib/ledger/canonical-json";
import type { Json } from "@/lib/ledger/json";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { Problem } from "@/lib/platform/problem";
import { readTenant, type Tenant } from "@/lib/platform/tenant";
import { Cover } from "./cover";
import { heldNames, holdTerms } from "./hold-row";
import { type LoggedRules, lockRules, readLoggedRules } from "./logged-rules";
import { findNamesInKairn } from "./names/find-names";
import { readTier, termsOf } from "./policies";
import {
  DATA_CLASSES,
  type DataClass,
  DEFAULT_POLICY,
  type HoldTerms,
  type PolicyTerms,
  type Tier,
} from "./terms";

/**
 * The policies and the active holds, as the tables have them. A hold's names include those that
 * connectors gave earlier. Whatever removes data asks them again, through a `HoldWatch`.
 */
export type Rules = {
  tenant: Tenant;
  tier: Tier;
  policies: Record<DataClass, PolicyTerms>;
  holds: Map<string, HoldTerms>;
  covers: Cover[];
};

/** Rules that the log bears out. They stay true until the transaction ends. */
export type CheckedRules = Rules & { logged: LoggedRules };

function disagreement(what: string): Problem {
  return new Problem(409, "rules_disagree", `${what} Nothing is removed until that is resolved.`);
}

/** `supposed` stands in for what is stored, for a preview. */
export async function readRules(
  scope: TenantScope,
  supposed: Partial<Record<DataClass, Partial<PolicyTerms>>> = {},
): Promise<Rules> {
  const tenant = await readTenant(scope);
  const stored = await scope.db.retentionPolicy.findMany();
  const termsFor = (dataClass: DataClass): PolicyTerms =>
    termsOf({
      ...DEFAULT_POLICY,
      ...stored.find((row) => row.dataClass === dataClass),
      ...supposed[dataClass],
    });
  const policies = Object.fromEntries(
    DATA_CLASSES.map((dataClass) => [dataClass, termsFor(dataClass)]),
  ) as Rules["policies"];
  const covers = DATA_CLASSES.filter((dataClass) => policies[dataClass].legalHold).map(
    (dataClass) =>
      new Cover(tenant, `policy_${dataClass}`, `Legal hold on all ${dataClass}`, {
        startDate: null,
        endDate: null,
        dataClasses: [dataClass],
      }),
  );
  const holds = new Map<string, HoldTerms>();
  const rows = await scope.db.legalHold.findMany({
    where: { releasedAt: null },
    orderBy: { placedAt: "asc" },
  });
  const held = rows.map((row) => {
    try {
      return { row, terms: holdTerms(tenant, row), names: heldNames(tenant, row) };
    } catch {
      throw disagreement(`The row of the hold ${row.id} was changed, and can't be read.`);
    }
  });
  const names = await findNamesInKairn(
    scope,
    tenant,
    held.map((one) => one.names),
  );
  for (const [at, { row, terms }] of held.entries()) {
    holds.set(row.id, terms);
    covers.push(new Cover(tenant, row.id, row.name, terms, names[at]));
  }
  return { tenant, tier: await readTier(scope), policies, holds, covers };
}

const same = (stored: Json | undefined, logged: Json | undefined): boolean =>
  canonicalJson(stored ?? null) === canonicalJson(logged ?? null);

/** Takes the rules' lock, and throws unless the tables say exactly what the chained entries do. */
export async function checkedRules(scope: TenantScope): Promise<CheckedRules> {
  await lockRules(scope);
  const rules = await readRules(scope);
  const logged = await readLoggedRules(scope);
  if (!logged.authentic) {
    throw disagreement(
      "An entry that sets a policy or a hold is missing or changed, or the log's head is.",
    );
  }
  if (rules.tier !== (logged.tier?.terms.tier ?? "enterprise")) {
    throw disagreement(
      "The tenant's tier isn't the one in the log. The operator can set it again.",
    );
  }
  for (const dataClass of DATA_CLASSES) {
    if (same(rules.policies[dataClass], logged.policies.get(dataClass)?.terms ?? DEFAULT_POLICY))
      continue;
    throw disagreement(
      `The ${dataClass} policy isn't the one in the log. Check it, and save it again.`,
    );
  }
  for (const id of new Set([...rules.holds.keys(), ...logged.holds.keys()])) {
    if (same(rules.holds.get(id), logged.holds.get(id))) continue;
    throw disagreement(
      `The hold ${id} isn't as the log has it. Place it anew if it is needed, and release this one.`,
    );
  }
  return { ...rules, logged };
}

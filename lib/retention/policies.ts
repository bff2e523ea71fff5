import { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { RULE_ACTIONS } from "@/lib/audit/rule-entries";
import type { RetentionPolicy } from "@/lib/platform/database/generated/client";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { Problem } from "@/lib/platform/problem";
import { requireVersion, type SeenVersion, Version, versionOf } from "@/lib/platform/versions";
import { lockRules, readLoggedRules } from "./logged-rules";
import {
  DataClass,
  Days,
  DEFAULT_POLICY,
  effectiveDays,
  type PolicyTerms,
  TIERS,
  type Tier,
} from "./terms";

const flag = z.boolean({ error: "must be true or false" }).optional();
const days = Days.nullable().describe("Null goes back to the default");

export const NewPolicy = z.strictObject({
  dataClass: DataClass,
  retentionDays: days,
  legalHold: flag.describe("Holds the whole class. Left out, it stays as it is"),
  autoDelete: flag.describe(
    "When off, what is due is reported and kept. Left out, it stays as it is",
  ),
});

export const Policy = z.object({
  dataClass: z.string(),
  retentionDays: z.int().nullable(),
  autoDelete: z.boolean(),
  legalHold: z.boolean(),
  updatedAt: z.string(),
  version: Version,
});
export type Policy = z.infer<typeof Policy>;

export const AuditPolicyChange = z
  .strictObject({ retention_days: days.optional(), auto_delete: flag })
  .refine((change) => Object.keys(change).length > 0, "Send retention_days or auto_delete");

export const AuditPolicy = z.object({
  retention_days: z.int().nullable().describe("Null is for ever"),
  auto_delete: z.boolean(),
  legal_hold: z.boolean(),
  tier: z.enum(TIERS),
  is_default: z.boolean().describe("The period is the tier's"),
  version: Version,
});

export function termsOf({ retentionDays, autoDelete, legalHold }: PolicyTerms): PolicyTerms {
  return { retentionDays, autoDelete, legalHold };
}

/** The same on every route that shows the policy. A class with none has the default's. */
export function policyVersion(dataClass: string, terms: PolicyTerms): string {
  return versionOf(dataClass, termsOf(terms));
}

async function storedTerms(scope: TenantScope, dataClass: DataClass): Promise<PolicyTerms> {
  return (await scope.db.retentionPolicy.findFirst({ where: { dataClass } })) ?? DEFAULT_POLICY;
}

function describe(row: RetentionPolicy): Policy {
  const { dataClass, updatedAt } = row;
  const version = policyVersion(dataClass, row);
  return { dataClass, ...termsOf(row), updatedAt: updatedAt.toISOString(), version };
}

/** Only the classes that have been given one. */
export async function listPolicies(scope: TenantScope): Promise<Policy[]> {
  return (await scope.db.retentionPolicy.findMany({ orderBy: { dataClass: "asc" } })).map(describe);
}

export async function readTier(scope: TenantScope): Promise<Tier> {
  return (await scope.db.tenant.findFirstOrThrow({ select: { tier: true } })).tier;
}

/** What is left out is taken from the log and not the table, so that saving can't bless an edit made there. */
export async function setPolicy(
  scope: TenantScope,
  actor: Actor,
  dataClass: DataClass,
  change: Partial<PolicyTerms>,
  seen?: SeenVersion,
): Promise<Policy> {
  await lockRules(scope);
  requireVersion(seen, { version: policyVersion(dataClass, await storedTerms(scope, dataClass)) });
  const logged = await readLoggedRules(scope);
  const given = Object.entries(change).filter(([, value]) => value !== undefined);
  if (!logged.authentic && given.length < Object.keys(DEFAULT_POLICY).length) {
    const detail =
      "The log can't vouch for the present policy, so send all of retentionDays, autoDelete and legalHold.";
    throw new Problem(409, "rules_disagree", detail);
  }
  const before = logged.policies.get(dataClass)?.terms;
  const after: PolicyTerms = { ...DEFAULT_POLICY, ...before, ...Object.fromEntries(given) };
  const { tenantId } = scope;
  const values = { ...after, updatedAt: new Date() };
  const row = await scope.db.retentionPolicy.upsert({
    where: { tenantId_dataClass: { tenantId, dataClass } },
    create: { tenantId, dataClass, ...values },
    update: values,
  });
  const action =
    after.legalHold && !before?.legalHold ? RULE_ACTIONS.policyHold : RULE_ACTIONS.policy;
  const entity = { entityType: "retention_config", entityId: dataClass };
  await recordAction(scope, actor, {
    action,
    ...entity,
    before,
    after,
    verbatim: { terms: after },
  });
  return describe(row);
}

export async function readAuditPolicy(scope: TenantScope): Promise<z.infer<typeof AuditPolicy>> {
  const terms = await storedTerms(scope, "audit");
  const tier = await readTier(scope);
  return {
    retention_days: effectiveDays("audit", terms, tier),
    auto_delete: terms.autoDelete,
    legal_hold: terms.legalHold,
    tier,
    is_default: terms.retentionDays === null,
    version: policyVersion("audit", terms),
  };
}

export async function changeAuditPolicy(
  scope: TenantScope,
  actor: Actor,
  change: z.output<typeof AuditPolicyChange>,
  seen: SeenVersion,
): Promise<z.infer<typeof AuditPolicy>> {
  const terms = { retentionDays: change.retention_days, autoDelete: change.auto_delete };
  await setPolicy(scope, actor, "audit", terms, seen);
  return readAuditPolicy(scope);
}

export async function setTier(scope: TenantScope, actor: Actor, tier: Tier): Promise<void> {
  await lockRules(scope);
  const before = { tier: await readTier(scope) };
  await scope.db.tenant.updateMany({ data: { tier } });
  const entity = { entityType: "retention_config", entityId: "tier" };
  await recordAction(scope, actor, {
    action: RULE_ACTIONS.tier,
    ...entity,
    before,
    after: { tier },
    verbatim: { terms: { tier } },
  });
}

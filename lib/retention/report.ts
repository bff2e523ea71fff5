import { z } from "zod";
import { isoTime } from "@/lib/audit/entry-table";
import { readExpiryTime } from "@/lib/platform/clock/reading";
import { parameters } from "@/lib/platform/database/parameters";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { Version } from "@/lib/platform/versions";
import { heldSql } from "./cover";
import { ageColumn, Expiry, tableOf } from "./due";
import { policyVersion } from "./policies";
import { type Rules, readRules } from "./rules";
import { DATA_CLASSES, DataClass, Days, effectiveDays, TIERS } from "./terms";

export const ClassReport = z.object({
  data_class: DataClass,
  policy: z.object({
    retention_days: z.int().nullable().describe("Null is for ever"),
    auto_delete: z.boolean(),
    legal_hold: z.boolean(),
    is_default: z.boolean(),
  }),
  oldest_record: z.string().nullable(),
  stored: z.int(),
  due: z.int().describe("Past the period and not held"),
  held: z.int().describe("Under a hold, whatever their age"),
  last_purge: z
    .object({ at: z.string(), removed: z.int() })
    .nullable()
    .describe("The last one that removed anything"),
  version: Version.describe("Of the policy"),
});
export type ClassReport = z.infer<typeof ClassReport>;

export const RetentionReport = z.object({
  tier: z.enum(TIERS),
  generated_at: z.string(),
  classes: z.array(ClassReport),
});
export type RetentionReport = z.infer<typeof RetentionReport>;

export const PreviewQuery = z.object({
  data_class: DataClass,
  retention_days: z.coerce.number().pipe(Days).optional().describe("Left out, the default"),
  legal_hold: z.stringbool({ error: "must be true or false" }).optional(),
});

type Counts = Pick<ClassReport, "oldest_record" | "stored" | "due" | "held">;

async function reportOn(
  scope: TenantScope,
  rules: Rules,
  dataClass: DataClass,
): Promise<ClassReport> {
  const policy = rules.policies[dataClass];
  const days = effectiveDays(dataClass, policy, rules.tier);
  const now = await readExpiryTime(scope);
  const { values, bind } = parameters();
  const [counts = { oldest_record: null, stored: 0, due: 0, held: 0 }] = await scope.sql<Counts>(
    `SELECT ${isoTime("min(at)")} AS oldest_record, count(*) AS stored,
            count(*) FILTER (WHERE expired AND NOT held) AS due, count(*) FILTER (WHERE held) AS held
     FROM (
       SELECT ${ageColumn(dataClass)} AS at, ${heldSql(rules.covers, dataClass, bind)} AS held,
              ${days === null ? "false" : new Expiry(days, now).sql(dataClass, bind)} AS expired
       FROM ${tableOf(dataClass)} WHERE tenant_id = $1
     ) judged`,
    [scope.tenantId, ...values],
  );
  const [lastPurge = null] = await scope.sql<{ at: string; removed: number }>(
    `SELECT ${isoTime("started_at")} AS at, removed FROM last_purges WHERE tenant_id = $1 AND data_class = $2`,
    [scope.tenantId, dataClass],
  );
  return {
    data_class: dataClass,
    policy: {
      retention_days: days,
      auto_delete: policy.autoDelete,
      legal_hold: policy.legalHold,
      is_default: policy.retentionDays === null,
    },
    ...counts,
    last_purge: lastPurge,
    version: policyVersion(dataClass, policy),
  };
}

export async function reportRetention(scope: TenantScope): Promise<RetentionReport> {
  const rules = await readRules(scope);
  const classes: ClassReport[] = [];
  for (const dataClass of DATA_CLASSES) classes.push(await reportOn(scope, rules, dataClass));
  return { tier: rules.tier, generated_at: new Date().toISOString(), classes };
}

/** A class's report as it would be under a policy that hasn't been saved. */
export async function previewPolicy(
  scope: TenantScope,
  query: z.output<typeof PreviewQuery>,
): Promise<ClassReport> {
  const {
    data_class: dataClass,
    retention_days: retentionDays = null,
    legal_hold: legalHold,
  } = query;
  const rules = await readRules(scope, {
    [dataClass]: { retentionDays, ...(legalHold !== undefined && { legalHold }) },
  });
  return reportOn(scope, rules, dataClass);
}

import { reportCheck } from "@/lib/evidence/alarms";
import { sealLog } from "@/lib/evidence/seal-log";
import { readExpiryTime } from "@/lib/platform/clock/reading";
import { type SqlScope, withTenantSql } from "@/lib/platform/database/sql-scope";
import { withTenantScope } from "@/lib/platform/database/tenant-scope";
import { inTurn } from "@/lib/platform/in-turn";
import { Expiry } from "./due";
import { guardRemoval } from "./guard-removal";
import { type Batch, type Purged, purgeEntries, purgeRecords } from "./purge-batch";
import { checkedRules } from "./rules";
import { DATA_CLASSES, type DataClass, effectiveDays } from "./terms";

export const PURGE_JOB = "purge";

export type PurgeCounts = Record<DataClass, number>;

export const noneRemoved = (): PurgeCounts => ({
  interactions: 0,
  decisions: 0,
  metrics: 0,
  audit: 0,
});

async function notePurge(
  scope: SqlScope,
  dataClass: DataClass,
  startedAt: Date,
  removed: number,
): Promise<void> {
  await scope.sql(
    `INSERT INTO last_purges (tenant_id, data_class, started_at, removed) VALUES ($1, $2, $3, $4)
     ON CONFLICT (tenant_id, data_class) DO UPDATE SET started_at = $3, removed = $4`,
    [scope.tenantId, dataClass, startedAt, removed],
  );
}

/**
 * Each batch is its own transaction, and checks the rules again. So a hold that is placed
 * meanwhile is obeyed, and a purge that is killed or runs twice does no harm.
 */
export async function inBatches<Cursor>(
  tenantId: string,
  dataClass: DataClass,
  purge: (batch: Batch, after?: Cursor) => Promise<Purged<Cursor>>,
): Promise<void> {
  const now = await readExpiryTime();
  let after: Cursor | undefined;
  do {
    after = await withTenantScope(tenantId, async (scope) => {
      const rules = await checkedRules(scope);
      const policy = rules.policies[dataClass];
      const days = effectiveDays(dataClass, policy, rules.tier);
      const ordered =
        policy.retentionDays === null ? rules.logged.tier : rules.logged.policies.get(dataClass);
      if (days === null || !ordered || !policy.autoDelete || policy.legalHold) return undefined;
      return (
        await purge({ scope, rules, expiry: new Expiry(days, now), authority: ordered.seq }, after)
      ).next;
    });
  } while (after !== undefined);
}

async function purgeClasses(tenantId: string, counts: PurgeCounts): Promise<void> {
  const startedAt = new Date();
  const checkpoint = await sealLog(tenantId);
  let damagedSeq: number | undefined;
  for (const dataClass of DATA_CLASSES) {
    const tally = async <Cursor>(
      { scope }: Batch,
      purged: Purged<Cursor>,
    ): Promise<Purged<Cursor>> => {
      counts[dataClass] += purged.removed;
      damagedSeq ??= purged.damagedSeq;
      if (purged.removed > 0) await notePurge(scope, dataClass, startedAt, counts[dataClass]);
      return purged;
    };
    await (dataClass === "audit"
      ? inBatches<number>(tenantId, dataClass, async (batch, after) =>
          tally(batch, await purgeEntries(batch, checkpoint, after)),
        )
      : inBatches<string>(tenantId, dataClass, async (batch, after) =>
          tally(batch, await purgeRecords(batch, dataClass, after)),
        ));
  }
  const detail = `Entry ${damagedSeq} is due, but it fails verification, so it was not purged.`;
  const fault = damagedSeq === undefined ? undefined : { detail, brokenAtSeq: damagedSeq };
  await withTenantSql(tenantId, (scope) => reportCheck(scope, "retention", fault));
}

/** Removes what is due and not held, adding to `counts` as it goes. A refusal is thrown. */
export async function purgeTenant(
  tenantId: string,
  counts: PurgeCounts = noneRemoved(),
): Promise<PurgeCounts> {
  await inTurn(`purge/${tenantId}`, () =>
    guardRemoval(tenantId, () => purgeClasses(tenantId, counts)),
  );
  return counts;
}

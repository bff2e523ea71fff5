import { type TenantScope, withTenantScope } from "@/lib/platform/database/tenant-scope";
import { type CheckedRules, checkedRules } from "../rules";
import type { NotSearched } from "./not-searched";
import { connectorsStamp, type NameCheck, refreshHeldNames } from "./refresh-names";

const SECONDS_FOR_JOB = 100;
const FRESH_MS = 60_000;

/** While `notSearched` has a source, a hold's subject may go by a name that `rules` lacks. */
export type WatchedStep = { scope: TenantScope; rules: CheckedRules; notSearched: NotSearched[] };

/**
 * Opens the transactions of one purge or erasure. Before each, the subject of every hold has been
 * looked up in every source of names within the last minute.
 */
export class HoldWatch {
  private check: NameCheck | undefined;
  private checkedAt = 0;

  constructor(readonly tenantId: string) {}

  async step<T>(work: (step: WatchedStep) => Promise<T>): Promise<T> {
    for (;;) {
      const done = await withTenantScope(this.tenantId, async (scope) => {
        const rules = await checkedRules(scope);
        const notSearched = await this.lastOutcome(scope, rules);
        return notSearched && { result: await work({ scope, rules, notSearched }) };
      });
      if (done) return done.result;
      // Outside the transaction, so that a slow connector never delays a new hold.
      this.check = await refreshHeldNames(this.tenantId, SECONDS_FOR_JOB);
      this.checkedAt = performance.now();
    }
  }

  /** Nothing when the names have to be looked up again. */
  private async lastOutcome(
    scope: TenantScope,
    { covers }: CheckedRules,
  ): Promise<NotSearched[] | undefined> {
    const named = covers.filter(({ names }) => names.length > 0);
    if (named.length === 0) return [];
    const { check } = this;
    const isCurrent =
      check !== undefined &&
      performance.now() - this.checkedAt < FRESH_MS &&
      named.every(({ id }) => check.holdIds.includes(id)) &&
      check.connectors === (await connectorsStamp(scope));
    return isCurrent ? check.notSearched : undefined;
  }
}

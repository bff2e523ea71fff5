import { RULE_ACTIONS } from "@/lib/audit/rule-entries";
import type { StoredEntry } from "@/lib/audit/stored-entry";
import { isPermanent, RESUMED_ACTION } from "@/lib/ledger/permanent";
import { NOTICE_ACTIONS } from "@/lib/ledger/removal";
import { config } from "@/lib/platform/config";
import type { Bind } from "@/lib/platform/database/parameters";
import { DAY_MS } from "@/lib/platform/dates";
import { RECORD_KINDS } from "@/lib/records/kinds";
import type { DataClass } from "./terms";

const PERMANENT_ACTIONS = [...NOTICE_ACTIONS, RESUMED_ACTION, ...Object.values(RULE_ACTIONS)];

export function tableOf(dataClass: DataClass): string {
  return RECORD_KINDS.find((kind) => kind.dataClass === dataClass)?.table ?? "audit_logs";
}

/** A record's age counts from when it occurred, and an entry's from when Kairn recorded it. */
export function ageColumn(dataClass: DataClass): string {
  return dataClass === "audit" ? '"timestamp"' : "occurred_at";
}

/** What is older than a retention period, holds aside. */
export class Expiry {
  readonly cutoff: string;
  /** For Kairn's own entries, which a short policy must not be able to wipe. */
  readonly platformCutoff: string;

  /** `now` comes from `readExpiryTime`, and never from one clock alone. */
  constructor(days: number, now: Date) {
    const daysAgo = (count: number): string =>
      new Date(now.getTime() - count * DAY_MS).toISOString();
    this.cutoff = daysAgo(days);
    this.platformCutoff = daysAgo(Math.max(days, config().PLATFORM_AUDIT_MIN_DAYS));
  }

  includes(entry: StoredEntry): boolean {
    return (
      !isPermanent(entry) &&
      entry.timestamp < (entry.source === "platform" ? this.platformCutoff : this.cutoff)
    );
  }

  sql(dataClass: DataClass, bind: Bind): string {
    const isOld = `${ageColumn(dataClass)} < ${bind(this.cutoff)}`;
    if (dataClass !== "audit") return isOld;
    return `(${isOld} AND (source <> 'platform' OR (
      "timestamp" < ${bind(this.platformCutoff)} AND action <> ALL(${bind(PERMANENT_ACTIONS)})
      AND (entity_type, action) <> ('dsar_request', 'create'))))`;
  }
}

import type { UnparsedLog } from "@/lib/audit/audit-log";
import { objectJson } from "@/lib/ledger/json-text";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { LongWork } from "@/lib/platform/give-way";
import type { Output } from "@/lib/platform/stored-files";
import { inThread } from "@/lib/platform/threads";
import { type ChangedFields, FIND_CHANGED_FIELDS } from "./changed-fields";
import { CATEGORIES, CRITERIA, type Criterion, criteriaOf } from "./criteria";
import { type ProvingBundle, RecordedSpan } from "./proving-bundle";
import { Ranking } from "./ranking";
import { type AccessReview, type ReportHead, readAccessReview } from "./report-facts";
import { type RetentionReview, readRetentionReview } from "./retention-review";

export type EvidenceEvent = Pick<
  UnparsedLog,
  | "id"
  | "seq"
  | "timestamp"
  | "occurredAt"
  | "source"
  | "action"
  | "entityType"
  | "entityId"
  | "entityName"
  | "outcome"
  | "userId"
  | "userName"
  | "ipAddress"
  | "erased"
  | "integrityHash"
> &
  ChangedFields;

export type Tally = {
  criterion: Criterion;
  count: number;
  failed: number;
  latest: EvidenceEvent[];
};

export type Soc2Summary = {
  head: ReportHead;
  entries: number;
  unclassified: number;
  unclassifiedActions: Ranking;
  provedBy: ProvingBundle | null;
  accessReview: AccessReview;
  retention: RetentionReview;
  tallies: Tally[];
};

export const NO_EVIDENCE = "The log holds no evidence for this criterion in the period.";
export const LATEST_KEPT = 25;

/** Comparing more JSON than this can take more than a few milliseconds. */
const MAX_INLINE_CHARACTERS = 8 << 10;

async function toEvent(tenantId: string, log: UnparsedLog): Promise<EvidenceEvent> {
  const { changes, before, after, redactedDiff } = log;
  const sides = objectJson({ changes, before, after, redactedDiff });
  const changed =
    sides.length > MAX_INLINE_CHARACTERS
      ? await inThread(tenantId, FIND_CHANGED_FIELDS, sides)
      : FIND_CHANGED_FIELDS.run(sides);
  const { id, seq, timestamp, occurredAt, source, action, entityType, entityId, entityName } = log;
  const { outcome, userId, userName, ipAddress, erased, integrityHash } = log;
  const what = { id, seq, timestamp, occurredAt, source, action, entityType, entityId, entityName };
  return {
    ...what,
    outcome,
    userId,
    userName,
    ipAddress,
    ...changed,
    erased,
    integrityHash,
  };
}

/** An object's JSON without its closing brace, so that a streamed member can follow. */
export function openObject(members: object): string {
  return `${JSON.stringify(members).slice(0, -1)},`;
}

// One pass over the log fills every criterion's section. What depends on the counts comes last,
// into the section in front.
const openingOf = (at: number): number => 1 + at * 2;
const eventsOf = (at: number): number => 2 + at * 2;

/** Writes the SOC 2 document, and returns what its printable report needs. */
export async function writeSoc2Evidence(
  scope: SqlScope,
  head: ReportHead,
  pages: AsyncIterable<UnparsedLog[]>,
  output: Output,
): Promise<Soc2Summary> {
  const tallies = CRITERIA.map(
    (criterion): Tally => ({ criterion, count: 0, failed: 0, latest: [] }),
  );
  const counts = {
    entries: 0,
    unclassified: 0,
    accessEvents: 0,
    configurationChanges: 0,
    controlActivities: 0,
  };
  const work = new LongWork();
  const unclassifiedActions = new Ranking();
  const span = new RecordedSpan(head.period, head.verification);
  for await (const logs of pages) {
    span.add(logs);
    const texts = tallies.map(() => "");
    for (const log of logs) {
      await work.giveWay();
      const criteria = criteriaOf(log);
      counts.entries += 1;
      if (criteria.length === 0) {
        counts.unclassified += 1;
        unclassifiedActions.add(`${log.action} (${log.entityType})`, log.outcome === "success");
        continue;
      }
      for (const category of CATEGORIES)
        if (criteria.some((one) => one.category === category)) counts[category] += 1;
      const event = await toEvent(scope.tenantId, log);
      for (const [at, tally] of tallies.entries()) {
        if (!criteria.includes(tally.criterion)) continue;
        texts[at] += `${tally.count > 0 ? "," : ""}\n${JSON.stringify(event)}`;
        tally.count += 1;
        if (log.outcome !== "success") tally.failed += 1;
        if (tally.latest.push(event) > LATEST_KEPT) tally.latest.shift();
      }
    }
    for (const [at, text] of texts.entries()) await output.write(text, eventsOf(at));
  }

  const accessReview = await readAccessReview(scope);
  const retention = await readRetentionReview(scope);
  const provedBy = span.bundle;
  const front = { format: "soc2", ...head, provedBy, summary: counts, accessReview, retention };
  await output.write(`${openObject(front)}\n"criteria":[`);
  for (const [at, { criterion, count }] of tallies.entries()) {
    const { id, title, category, selects } = criterion;
    const opening = {
      id,
      title,
      category,
      selects,
      count,
      ...(count === 0 && { note: NO_EVIDENCE }),
    };
    await output.write(`${at > 0 ? "," : ""}\n${openObject(opening)}"events":[`, openingOf(at));
    await output.write("]}", eventsOf(at));
  }
  await output.write("]}\n", openingOf(tallies.length));
  return {
    head,
    entries: counts.entries,
    unclassified: counts.unclassified,
    unclassifiedActions,
    provedBy,
    accessReview,
    retention,
    tallies,
  };
}

import { canonicalJson } from "@/lib/ledger/canonical-json";
import { FORMAT_VERSION, GENESIS } from "@/lib/ledger/entry";
import { isRuleEntry } from "@/lib/ledger/permanent";
import { SeqSet } from "@/lib/ledger/seq-ranges";
import { noteWaitingEntry } from "@/lib/platform/clock/seal-wait";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { requireCurrentKeys } from "@/lib/platform/deployment";
import { LongWork } from "@/lib/platform/give-way";
import { inGroups } from "@/lib/platform/in-groups";
import { Problem, unknownTenant } from "@/lib/platform/problem";
import { headerMatches, mismatchedPiece } from "./check-entry";
import type { Draft } from "./draft-entry";
import { ENTRIES, entryAt, insertEntries, isoTime, selectEntries } from "./entry-table";
import type { Receipt } from "./event";
import {
  type HeadState,
  headValues,
  LARGEST_SEQ,
  lockHead,
  NEAR_HEAD,
  renewHead,
  type Trust,
  trustIn,
  WRITE_HEAD,
  withRule,
} from "./head";
import { hashHeader, headerOf, largeText, type StoredEntry } from "./stored-entry";

/** What became of a group of drafts: all are in the log, or none, because one reuses an id. */
export type Appended = { receipts: Receipt[] } | { conflictAt: number };

/** `timestamp` is `now`, unless the log's last entry is dated later. */
type ChainEnd = HeadState & { now: string; timestamp: string; trust: Trust };

/** The clocks of two processes may differ this much, and nobody need know. */
const SLIGHTLY_AHEAD_MS = 1000;

/** About how much JSON one statement reads or writes, so that none holds the event loop. */
const STATEMENT_BYTES = 1 << 20;
const INSERT_MORE = insertEntries("$1");
const INSERT_LAST = `WITH inserted AS (${insertEntries("$8")}) ${WRITE_HEAD}`;

/** Locks the head and says where the next entry goes. */
async function lockChain(scope: SqlScope): Promise<ChainEnd> {
  const head = await lockHead(scope);
  if (!head) throw unknownTenant("The tenant no longer exists.");
  const trust = trustIn(scope.tenantId, head);
  // A process that missed a key rotation would otherwise spoil a sound head.
  if (!trust.chain) await requireCurrentKeys(scope);
  // A statement of its own, so that it sees what the lock's last holder committed.
  const [last] = await scope.sql<{ seq: number; hash: string; timestamp: string }>(
    `SELECT seq, encode(integrity_hash, 'hex') AS hash, ${isoTime('"timestamp"')} AS "timestamp"
     FROM audit_logs WHERE tenant_id = $1 AND seq BETWEEN 1 AND $2 ORDER BY seq DESC LIMIT 1`,
    [scope.tenantId, trust.chain ? head.seq + NEAR_HEAD : LARGEST_SEQ],
  );
  // Rows beyond a genuine head are stepped over and not linked to, so they show as forged for good.
  const seq = Math.max(trust.chain ? head.seq : 0, last?.seq ?? 0);
  const hash = trust.chain ? head.hash : (last?.hash ?? GENESIS);

  const now = new Date().toISOString();
  let timestamp = now;
  if (last && last.timestamp > timestamp && trust.chain) {
    // The clock went back, unless the row was edited: a forged time must not be carried forward.
    const entry = await entryAt(scope, last.seq);
    if (entry?.integrityHash === hash && headerMatches(entry)) timestamp = last.timestamp;
  }
  return { ...head, seq, hash, now, timestamp, trust };
}

/** An entry that a draft may repeat. `isSound` is false where it fails its hashes. */
type Known = { entry: StoredEntry; isSound: boolean };

/** The JSON is dropped once it is checked: a small request can name a thousand large entries. */
function toKnown(entry: StoredEntry): Known {
  const noJson = { changes: null, before: null, after: null, metadata: null, redactedDiff: null };
  return { entry: { ...entry, ...noJson, subjects: null }, isSound: !mismatchedPiece(entry) };
}

async function alreadyStored(scope: SqlScope, drafts: Draft[]): Promise<Map<string, Known>> {
  const ids = drafts.filter((draft) => draft.retryable).map((draft) => draft.columns.id);
  const known = new Map<string, Known>();
  if (ids.length === 0) return known;
  const sizes = await scope.sql<{ id: string; bytes: number }>(
    `SELECT id, ${ENTRIES.bytes} AS bytes FROM audit_logs WHERE tenant_id = $1 AND id = ANY($2)`,
    [scope.tenantId, ids],
  );
  for (const group of inGroups(sizes, ({ bytes }) => bytes, STATEMENT_BYTES)) {
    const values = [group.map(({ id }) => id)];
    for (const entry of await selectEntries(scope, {
      where: "id = ANY($2)",
      values,
      order: "id",
    })) {
      known.set(entry.id, toKnown(entry));
    }
  }
  return known;
}

function place(draft: Draft, tenantId: string, end: ChainEnd): StoredEntry {
  if (draft.underRules !== undefined && !(end.trust.rules && end.rules === draft.underRules)) {
    throw new Problem(
      409,
      "rules_disagree",
      "The log's head no longer vouches for its policies and holds.",
    );
  }
  // Assigned and not spread: adding members to a copy is several times slower.
  const entry: StoredEntry = Object.assign(
    {
      v: FORMAT_VERSION,
      tenantId,
      seq: end.seq + 1,
      timestamp: end.timestamp,
      prevHash: end.hash,
      removal: null,
      integrityHash: "",
    },
    draft.columns,
    { occurredAt: draft.columns.occurredAt ?? end.now },
  );
  const removal = draft.sign?.(headerOf(entry)).removal;
  if (removal) entry.removal = canonicalJson(removal);
  entry.integrityHash = hashHeader(entry);
  return entry;
}

function advance(end: ChainEnd, entry: StoredEntry): ChainEnd {
  const { seq, integrityHash: hash } = entry;
  const rules = isRuleEntry(entry) ? withRule(end.rules, hash) : end.rules;
  const purged = entry.removal === null ? 0 : new SeqSet(headerOf(entry).removal?.entries).count;
  return { ...end, seq, hash, rules, purged: end.purged + purged };
}

/** A planted or damaged row must not make a sender believe that its event is stored. */
function canStandFor({ entry, isSound }: Known, end: ChainEnd): boolean {
  return entry.seq >= 1 && entry.seq <= end.seq && isSound;
}

function receipt({ id, seq, timestamp, integrityHash }: StoredEntry, duplicate: boolean): Receipt {
  return { id, seq, timestamp, integrityHash, duplicate };
}

/** Nearly always one statement. The last one also moves the head. */
async function write(scope: SqlScope, added: StoredEntry[], head: unknown[]): Promise<void> {
  const statements = inGroups(added, largeText, STATEMENT_BYTES);
  const last = statements.pop();
  const work = LongWork.inRequest();
  for (const entries of statements) {
    await scope.sql(INSERT_MORE, [JSON.stringify(entries)]);
    await work.giveWay();
  }
  await scope.sql(INSERT_LAST, [scope.tenantId, ...head, JSON.stringify(last)]);
}

/**
 * Appends in the caller's transaction. It takes the tenant's chain lock, so it should be the
 * transaction's last step.
 */
export async function appendEntries(scope: SqlScope, groups: Draft[][]): Promise<Appended[]> {
  let end = await lockChain(scope);
  const known = await alreadyStored(scope, groups.flat());
  const added: StoredEntry[] = [];

  const results = groups.map((drafts): Appended => {
    const start = { end, count: added.length };
    const receipts: Receipt[] = [];
    for (const draft of drafts) {
      const earlier = known.get(draft.columns.id);
      if (earlier && !(draft.repeats(earlier.entry) && canStandFor(earlier, end))) {
        for (const entry of added.splice(start.count)) known.delete(entry.id);
        end = start.end;
        return { conflictAt: receipts.length };
      }
      const entry = earlier?.entry ?? place(draft, scope.tenantId, end);
      receipts.push(receipt(entry, earlier !== undefined));
      if (earlier) continue;
      added.push(entry);
      known.set(entry.id, { entry, isSound: true });
      end = advance(end, entry);
    }
    return { receipts };
  });

  if (added.length > 0) {
    const head = headValues(renewHead(scope.tenantId, end, end.trust));
    await write(scope, added, head);
    if (Date.parse(end.timestamp) - Date.parse(end.now) > SLIGHTLY_AHEAD_MS) {
      await noteWaitingEntry(scope, end.seq - added.length + 1);
    }
  }
  return results;
}

import type { Actor } from "@/lib/audit/actor";
import { lockHead, NEAR_HEAD, signHead, trustIn, writeHead } from "@/lib/audit/head";
import { recordAction } from "@/lib/audit/record-action";
import { readRuleEntries } from "@/lib/audit/rule-entries";
import { openCheckpoint } from "@/lib/ledger/checkpoint";
import { GENESIS } from "@/lib/ledger/entry";
import { storableText } from "@/lib/ledger/json";
import { RESUMED_ACTION } from "@/lib/ledger/permanent";
import { type SqlScope, withTenantSql } from "@/lib/platform/database/sql-scope";
import { OperatorError } from "@/lib/platform/operator-error";
import { announceCheckpoint } from "@/lib/webhooks/announce";
import { reportCheck } from "./alarms";
import { issueCheckpoint, readOutsideNote, readStoredNote, writeOutsideNote } from "./checkpoints";
import { type DamageRecord, NO_DAMAGE } from "./damage-record";
import { findForged } from "./forged-entries";
import { verifierKeys } from "./log-keys";
import { lockResuming, verifyAndReport } from "./monitor-log";
import { readNotices } from "./notices";
import { findKept, rebuildTree } from "./rebuild-tree";
import { lockSealing } from "./seal-log";
import { StoredTree } from "./stored-tree";
import { surveyDamage } from "./survey-damage";
import { Fault, type Verdict } from "./verdict";
import { verifyLog } from "./verify-log";

export type Resumption = {
  seq: number;
  checkpoint: string;
  /** Null when it couldn't be listed. */
  acceptedDamage: DamageRecord | null;
  verdict: Verdict;
};

const MAX_NOTE_LENGTH = 4096;

/** The last row that the log goes on from. One that lies far beyond the others is passed over. */
async function lastRow(
  scope: SqlScope,
  known: number,
): Promise<{ seq: number; hash: string } | undefined> {
  const [row] = await scope.sql<{ seq: number; hash: string }>(
    `SELECT seq, encode(integrity_hash, 'hex') AS hash FROM audit_logs
     WHERE tenant_id = $1 AND seq BETWEEN 1 AND $2 + (SELECT count(*) FROM audit_logs WHERE tenant_id = $1)
     ORDER BY seq DESC LIMIT 1`,
    [scope.tenantId, known + NEAR_HEAD],
  );
  return row;
}

async function resume(
  scope: SqlScope,
  actor: Actor,
  reason: string,
  found: Verdict,
): Promise<Omit<Resumption, "verdict">> {
  const { tenantId } = scope;
  await lockResuming(scope);
  await lockSealing(scope);
  const head = await lockHead(scope);
  if (!head) throw new OperatorError(`There is no tenant ${tenantId}.`);
  const keys = await verifierKeys(tenantId);
  const storedNote = (await readStoredNote(scope))?.note;
  const abandoned = (await readOutsideNote(tenantId)) ?? storedNote;
  const signed = [abandoned, storedNote].flatMap((note) => openCheckpoint(note ?? "", keys) ?? []);
  const kept = await findKept(
    scope,
    signed.toSorted((a, b) => b.size - a.size),
  );
  const provedUpTo = kept?.checkpoint.size ?? 0;
  const disputed = Math.max(0, ...signed.map((checkpoint) => checkpoint.size));
  const genuineHead = trustIn(tenantId, head).chain ? head : undefined;

  // A genuine head short of a checkpoint is what a restore leaves. Otherwise, what was signed
  // and is gone keeps its numbers, and so goes on showing as missing.
  const known = Math.max(provedUpTo, genuineHead?.seq ?? disputed);
  const last = await lastRow(scope, known);
  const size = Math.max(known, last?.seq ?? 0);
  const forged = await findForged(scope, [provedUpTo + 1, size], { genuineHead, disputed });
  const writer = await rebuildTree(scope, size, kept, forged);
  const lastLeaf = size === 0 ? GENESIS : await new StoredTree(scope).leaf(size);
  const hash = last?.seq === size ? last.hash : lastLeaf;
  const purged = (await readNotices(scope, keys)).entries.count;
  const { digest: rules } = await readRuleEntries(scope);
  await writeHead(scope, signHead(tenantId, { seq: size, hash, purged, rules }));
  const rebuilt = { size, root: writer.root() };
  const acceptedDamage = found.intact ? NO_DAMAGE : await surveyDamage(scope, keys, rebuilt);
  const { seq, integrityHash } = await recordAction(scope, actor, {
    action: RESUMED_ACTION,
    entityType: "audit_log",
    metadata: { reason, found: Fault.safeParse(found).data ?? null, provedUpTo },
    verbatim: {
      acceptedDamage,
      abandonedCheckpoint: abandoned ? storableText(abandoned.slice(0, MAX_NOTE_LENGTH)) : null,
    },
  });
  writer.append(integrityHash);
  await writer.flush();

  const resumptions = await scope.sql<{ seq: number }>(
    "SELECT seq FROM audit_logs WHERE tenant_id = $1 AND action = $2 AND source = 'platform' AND seq > $3 ORDER BY seq",
    [tenantId, RESUMED_ACTION, provedUpTo],
  );
  const resumedAt = [...(kept?.checkpoint.resumedAt ?? []), ...resumptions.map((row) => row.seq)];
  if (abandoned) await writeOutsideNote(tenantId, abandoned, `abandoned-${Date.now()}`);
  await reportCheck(scope, "sealer");
  const { note } = await issueCheckpoint(scope, { size: seq, root: writer.root(), resumedAt });
  return { seq, checkpoint: note, acceptedDamage };
}

/** Lets sealing go on after a restore or a break. It repairs nothing, and every later verdict tells of it. */
export async function resumeLog(
  tenantId: string,
  actor: Actor,
  reason: string,
): Promise<Resumption> {
  const found = await verifyLog(tenantId);
  const resumed = await withTenantSql(tenantId, (scope) => resume(scope, actor, reason, found));
  await withTenantSql(tenantId, (scope) => announceCheckpoint(scope, resumed.checkpoint));
  return { ...resumed, verdict: await verifyAndReport(tenantId) };
}

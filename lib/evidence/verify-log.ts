import { headerMatches } from "@/lib/audit/check-entry";
import { entryAt } from "@/lib/audit/entry-table";
import { BrokenError } from "@/lib/ledger/bundle-verdict";
import type { SeqRange } from "@/lib/ledger/entry";
import { type SqlScope, withTenantSql } from "@/lib/platform/database/sql-scope";
import { requireCurrentKeys } from "@/lib/platform/deployment";
import { inTurn } from "@/lib/platform/in-turn";
import { readTenant } from "@/lib/platform/tenant";
import { ChainCheck } from "./chain-check";
import { openNote, readOutsideNote, storedCheckpoint } from "./checkpoints";
import { judgeDamage } from "./judge-damage";
import { verifierKeys } from "./log-keys";
import { changedEntry } from "./notices";
import { lastEntries, type Period, recordedIn } from "./period";
import { StoredTree } from "./stored-tree";
import type { Tolerance } from "./tolerance";
import { shorterThan, TreeCheck } from "./tree-check";
import { type Fault, toFault, type Verdict } from "./verdict";

/** Which entries to read. The head and the checkpoints are checked whatever it says. */
export type Coverage = Period & { limit?: number };

export function isWhole({ limit, startDate, endDate }: Coverage): boolean {
  return !(limit || startDate || endDate);
}

async function chooseRange(scope: SqlScope, size: number, coverage: Coverage): Promise<SeqRange> {
  if (coverage.limit) return lastEntries(scope, size, coverage.limit);
  return recordedIn(scope, size, coverage);
}

/** An edited time could move a period's edge, so the entries that set the edges are proved too. */
export async function checkEdge(scope: SqlScope, tree: TreeCheck, seq: number): Promise<void> {
  const entry = await entryAt(scope, seq);
  if (entry && !headerMatches(entry)) throw changedEntry(entry, "header");
  if (entry) await tree.add([entry]);
}

async function check(
  scope: SqlScope,
  outsideNote: string | undefined,
  coverage: Coverage,
  verdict: Verdict,
  tolerance?: Tolerance,
): Promise<void> {
  const keys = await verifierKeys(scope.tenantId);
  const chain = await ChainCheck.open(scope, keys, tolerance);
  const { head } = chain;
  verdict.purged = (await chain.notices()).entries.count;
  verdict.total = Math.max(0, head.seq - verdict.purged);
  verdict.unsealed = head.seq;
  const stored = await storedCheckpoint(scope, keys);
  const sealed = stored?.size ?? 0;
  Object.assign(verdict, {
    unsealed: Math.max(0, head.seq - sealed),
    resumedAt: stored?.resumedAt ?? [],
    checkpoint: stored?.note ?? null,
  });
  const outside = openNote(outsideNote, keys, "outside the database");
  verdict.resumedAt = [...new Set([...verdict.resumedAt, ...(outside?.resumedAt ?? [])])].sort(
    (a, b) => a - b,
  );
  const checkpoints = [stored, outside].filter((checkpoint) => checkpoint !== undefined);
  const tree = new TreeCheck(new StoredTree(scope), sealed, checkpoints, {
    tolerance,
    everyLeaf: isWhole(coverage),
  });

  const [from, to] = await chooseRange(scope, head.seq, coverage);
  const edges = { before: coverage.startDate ? from - 1 : 0, after: coverage.endDate ? to + 1 : 0 };
  // Only the head vouches for unsealed entries, so a walk that touches them goes on to it. A
  // checkpoint that is ahead of the stored tree needs all of them.
  const isAhead = (outside?.size ?? 0) > sealed;
  const first = isAhead || edges.before > sealed ? Math.min(from, sealed + 1) : from;
  const last = isAhead || Math.max(to, edges.after) > sealed ? head.seq : to;

  if (edges.before > 0 && edges.before < first) await checkEdge(scope, tree, edges.before);
  const onPass = ({ seq }: { seq: number }): void => {
    if (seq >= from && seq <= to) verdict.verified += 1;
  };
  for await (const page of chain.walk([first, last], { tree, onPass })) await tree.add(page);
  if (edges.after > last && edges.after <= head.seq) await checkEdge(scope, tree, edges.after);

  const longer = checkpoints.find(({ size }) => size > head.seq);
  if (longer && !head.stray) throw shorterThan(longer, head.seq);
  await tree.finish();
  chain.checkHead();
  await chain.checkStrays();
  if (head.purged !== verdict.purged) {
    const detail = "The head's count of purged entries isn't what the notices add up to.";
    throw (
      (await chain.notices()).fault ??
      new BrokenError("checkpoint_mismatch", detail, { part: "head" })
    );
  }
}

async function faultIn(checking: Promise<void>): Promise<Fault | undefined> {
  try {
    await checking;
    return undefined;
  } catch (error) {
    if (error instanceof BrokenError) return toFault(error);
    throw error;
  }
}

/** Verifies the log in a snapshot that is no older than `outsideNote`. It raises no alarm. */
export async function verifySnapshot(
  scope: SqlScope,
  outsideNote: string | undefined,
  coverage: Coverage,
): Promise<Verdict> {
  await readTenant(scope);
  await requireCurrentKeys(scope);
  const verdict: Verdict = {
    intact: false,
    verified: 0,
    scanned: 0,
    total: 0,
    purged: 0,
    unsealed: 0,
    resumedAt: [],
    checkpoint: null,
    checkedOutside: outsideNote !== undefined,
  };
  const fault = await faultIn(check(scope, outsideNote, coverage, verdict));
  if (!fault) return { ...verdict, intact: true, scanned: verdict.verified };

  const stoppedAtRow = fault.brokenAtId !== null && fault.brokenReason !== "checkpoint_mismatch";
  const broken = { ...verdict, scanned: verdict.verified + (stoppedAtRow ? 1 : 0), ...fault };
  const resumedAt = verdict.resumedAt.at(-1);
  if (resumedAt === undefined) return broken;
  // An old break stays for good, and must not hide a new one.
  const sinceResumption = await judgeDamage(scope, resumedAt, (tolerance) =>
    faultIn(check(scope, outsideNote, {}, { ...verdict }, tolerance)),
  );
  return { ...broken, sinceResumption };
}

export function verifyLog(tenantId: string): Promise<Verdict> {
  return inTurn(`verify/${tenantId}`, async () => {
    const outsideNote = await readOutsideNote(tenantId);
    return withTenantSql(tenantId, (scope) => verifySnapshot(scope, outsideNote, {}), {
      snapshot: true,
    });
  });
}

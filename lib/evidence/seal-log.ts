import { BrokenError } from "@/lib/ledger/bundle-verdict";
import { openCheckpoint } from "@/lib/ledger/checkpoint";
import { isResumption } from "@/lib/ledger/permanent";
import { lockForTenant, type SqlScope, withTenantSql } from "@/lib/platform/database/sql-scope";
import { requireCurrentKeys } from "@/lib/platform/deployment";
import { inTurn } from "@/lib/platform/in-turn";
import { Problem } from "@/lib/platform/problem";
import { readTenant } from "@/lib/platform/tenant";
import { announceCheckpoint } from "@/lib/webhooks/announce";
import { reportCheck } from "./alarms";
import { ChainCheck } from "./chain-check";
import {
  issueCheckpoint,
  openNote,
  readOutsideNote,
  type SignedCheckpoint,
  storedCheckpoint,
} from "./checkpoints";
import { verifierKeys } from "./log-keys";
import { StoredTree } from "./stored-tree";
import { shorterThan, TreeCheck } from "./tree-check";
import { TreeWriter } from "./tree-writer";
import { toFault } from "./verdict";

export function lockSealing(scope: SqlScope): Promise<void> {
  return lockForTenant(scope, "seal");
}

export function brokenLog(error: BrokenError, consequence: string): Problem {
  const { detail, ...members } = toFault(error);
  return new Problem(409, "log_broken", `${detail} ${consequence}`, { members });
}

async function seal(scope: SqlScope): Promise<SignedCheckpoint> {
  await readTenant(scope);
  await requireCurrentKeys(scope);
  const keys = await verifierKeys(scope.tenantId);
  const stored = await storedCheckpoint(scope, keys);
  const outside = openNote(await readOutsideNote(scope.tenantId), keys, "outside the database");
  const checkpoints = [stored, outside].filter((checkpoint) => checkpoint !== undefined);
  const sealed = stored?.size ?? 0;
  const chain = await ChainCheck.open(scope, keys);
  chain.checkHead({ near: true });
  const longer = checkpoints.find(({ size }) => size > chain.head.seq);
  if (longer) throw shorterThan(longer, chain.head.seq);

  const tree = new StoredTree(scope);
  const check = new TreeCheck(tree, sealed, checkpoints);
  // In two steps, so that the leaf which the new entries must link to is itself folded.
  await check.skipTo(sealed - 1);
  await check.skipTo(sealed);
  const before = sealed > 0 ? await tree.leaf(sealed) : undefined;
  const writer = await TreeWriter.open(scope, sealed);
  if (stored && writer.root() !== stored.root) {
    throw new BrokenError(
      "checkpoint_mismatch",
      "The stored Merkle tree isn't the one that was signed.",
    );
  }

  const resumedAt = [...(stored?.resumedAt ?? [])];
  for await (const page of chain.walk([sealed + 1, chain.head.seq], { before })) {
    await check.add(page);
    for (const entry of page) {
      if (entry.seq !== writer.size + 1) {
        throw new BrokenError(
          "checkpoint_mismatch",
          "The stored checkpoint is older than a purge.",
          { seq: writer.size + 1 },
        );
      }
      writer.append(entry.integrityHash);
      if (isResumption(entry)) resumedAt.push(entry.seq);
    }
    if (writer.isWorthFlushing) await writer.flush();
  }
  await writer.flush();
  await check.finish();
  await reportCheck(scope, "sealer");
  const isCurrent = stored?.size === writer.size && stored.note === outside?.note;
  if (isCurrent && openCheckpoint(stored.note, [keys[0]])) return stored;
  const issued = await issueCheckpoint(scope, {
    size: writer.size,
    root: writer.root(),
    resumedAt,
  });
  await announceCheckpoint(scope, issued.note);
  return issued;
}

/** The alarm is raised under the seal lock, or it could land after a resumption that has cleared it. */
async function sealOrRaise(scope: SqlScope): Promise<SignedCheckpoint | BrokenError> {
  await lockSealing(scope);
  await scope.sql("SAVEPOINT sealing");
  try {
    return await seal(scope);
  } catch (error) {
    if (!(error instanceof BrokenError)) throw error;
    await scope.sql("ROLLBACK TO SAVEPOINT sealing");
    await reportCheck(scope, "sealer", toFault(error));
    return error;
  }
}

/** Signs a checkpoint over every entry so far. At any fault it signs nothing and raises the alarm. */
export function sealLog(tenantId: string): Promise<SignedCheckpoint> {
  return inTurn(`seal/${tenantId}`, async () => {
    const outcome = await withTenantSql(tenantId, sealOrRaise);
    if (!(outcome instanceof BrokenError)) return outcome;
    throw brokenLog(
      outcome,
      "Nothing is signed until the operator has looked into it and resumed the log.",
    );
  });
}

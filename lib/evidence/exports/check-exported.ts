import { mismatchedPiece } from "@/lib/audit/check-entry";
import type { StoredEntry } from "@/lib/audit/stored-entry";
import { BrokenError } from "@/lib/ledger/bundle-verdict";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { ChainCheck } from "../chain-check";
import { type SignedCheckpoint, storedCheckpoint } from "../checkpoints";
import { verifierKeys } from "../log-keys";
import { reportBreak } from "../monitor-log";
import { changedEntry } from "../notices";
import { StoredTree } from "../stored-tree";
import { TreeCheck } from "../tree-check";

/**
 * For a direct export, which gives no verdict: holds each page against its own hashes as it leaves,
 * and raises the alarm at the first entry that fails. The export goes on.
 */
export function checkExported(tenantId: string): (page: StoredEntry[]) => Promise<void> {
  let isReported = false;
  return async (page) => {
    for (const entry of page) {
      const piece = !isReported && mismatchedPiece(entry);
      if (!piece) continue;
      isReported = true;
      await reportBreak(tenantId, changedEntry(entry, piece));
    }
  };
}

/**
 * Holds the entries that an export chose, oldest first, against their hashes, the notices and the
 * checkpoint. It reads no other entry, so it can find a break but can't show that there is none.
 */
export class ChosenEntriesCheck {
  /** The first that it found. Nothing is checked after it. */
  fault: BrokenError | undefined;
  checkpoint: SignedCheckpoint | undefined;
  private checks: { chain: ChainCheck; tree: TreeCheck } | undefined;

  start(scope: SqlScope): Promise<void> {
    return this.attempt(async () => {
      const keys = await verifierKeys(scope.tenantId);
      const checkpoint = await storedCheckpoint(scope, keys);
      const claims = checkpoint ? [checkpoint] : [];
      this.checkpoint = checkpoint;
      this.checks = {
        chain: await ChainCheck.open(scope, keys),
        tree: new TreeCheck(new StoredTree(scope), checkpoint?.size ?? 0, claims),
      };
    });
  }

  add(page: StoredEntry[]): Promise<void> {
    return this.attempt(async () => {
      await this.checks?.chain.checkApart(page);
      await this.checks?.tree.add(page);
    });
  }

  finish(): Promise<void> {
    return this.attempt(async () => this.checks?.tree.finish());
  }

  private async attempt(check: () => Promise<void>): Promise<void> {
    try {
      if (!this.fault) await check();
    } catch (error) {
      if (!(error instanceof BrokenError)) throw error;
      this.fault = error;
    }
  }
}

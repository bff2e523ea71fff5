import { mismatchedPiece } from "@/lib/audit/check-entry";
import type { StoredEntry } from "@/lib/audit/stored-entry";
import { reportBreak } from "../monitor-log";
import { changedEntry } from "../notices";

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

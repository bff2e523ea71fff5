import type { StoredEntry } from "@/lib/audit/stored-entry";
import type { SeqRange } from "@/lib/ledger/entry";

/**
 * What identifies a damaged entry. `hash`: the row agrees with itself, so its hash stands for it,
 * also after a lawful erasure. `row`: only all of its columns do.
 */
export type Identity = "row" | "hash";

/** The damage that a check goes on past. With none, a check stops at the first fault. */
export type Tolerance = {
  /** Whether this entry may be damaged. */
  coversEntry(seq: number): boolean;
  /** Hears of each fault in an entry that it covers. A fault of the `row` comes first. */
  noteEntry(entry: StoredEntry, identity: Identity): void;
  /** The first of these missing entries that it doesn't cover. */
  firstUncoveredMissing(gap: SeqRange): number | undefined;
  /** Whether this row may lie outside the log's numbering. */
  coversStray(row: StoredEntry): boolean;
};

export function tolerates(
  tolerance: Tolerance | undefined,
  entry: StoredEntry,
  identity: Identity,
): boolean {
  if (!tolerance?.coversEntry(entry.seq)) return false;
  tolerance.noteEntry(entry, identity);
  return true;
}

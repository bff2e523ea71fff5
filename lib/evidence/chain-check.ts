import { headerMatches, mismatchedPiece } from "@/lib/audit/check-entry";
import { entriesBetween, selectEntries } from "@/lib/audit/entry-table";
import {
  HEAD_COLUMNS,
  type Head,
  MISSING_HEAD,
  NEAR_HEAD,
  trustIn,
  usable,
} from "@/lib/audit/head";
import { headerOf, type StoredEntry } from "@/lib/audit/stored-entry";
import { BrokenError } from "@/lib/ledger/bundle-verdict";
import { GENESIS, type SeqRange } from "@/lib/ledger/entry";
import { openRemoval } from "@/lib/ledger/removal";
import type { VerifierKey } from "@/lib/ledger/signed-note";
import { countRows } from "@/lib/platform/database/count-rows";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { changedEntry, isNoticeRow, type Notices, readNotices, unsignedNotice } from "./notices";
import { type Tolerance, tolerates } from "./tolerance";
import type { TreeCheck } from "./tree-check";

/** The head, and a row that lies outside the entries that it vouches for. */
type ChainEnd = Head & { stray: { seq: number; id: string } | null };

// One statement, so that an append in between can't look like a forged row.
const SELECT_END = `
  SELECT ${HEAD_COLUMNS}, (
    SELECT json_build_object('seq', seq, 'id', id) FROM (
      (SELECT seq, id FROM audit_logs WHERE tenant_id = $1 AND seq > coalesce(h.seq, 0) ORDER BY seq LIMIT 1)
      UNION ALL
      (SELECT seq, id FROM audit_logs WHERE tenant_id = $1 AND seq < 1 ORDER BY seq LIMIT 1)
      UNION ALL
      (SELECT 0, id FROM audit_logs WHERE tenant_id = $1 AND seq IS NULL LIMIT 1)
    ) strays LIMIT 1
  ) AS stray
  FROM (SELECT) always LEFT JOIN audit_heads h ON h.tenant_id = $1`;

const MAX_STRAYS = 100;

type WalkOptions = {
  /** The hash of the entry before the first, where that is known. */
  before?: string;
  /** Tells which side of a broken link was changed. */
  tree?: TreeCheck;
  onPass?: (entry: StoredEntry) => void;
};

function repeatedSeq(): BrokenError {
  return new BrokenError("chain_link_mismatch", "Two rows have the same seq.");
}

/**
 * Checks rows against their hashes, each other, the notices and the head. A fault is thrown, unless
 * the tolerance covers it.
 */
export class ChainCheck {
  private loadedNotices: Notices | undefined;

  private constructor(
    private readonly scope: SqlScope,
    private readonly keys: VerifierKey[],
    readonly head: ChainEnd,
    private readonly tolerance?: Tolerance,
  ) {}

  static async open(
    scope: SqlScope,
    keys: VerifierKey[],
    tolerance?: Tolerance,
  ): Promise<ChainCheck> {
    const [row] = await scope.sql<ChainEnd>(SELECT_END, [scope.tenantId]);
    return new ChainCheck(scope, keys, usable(row ?? { ...MISSING_HEAD, stray: null }), tolerance);
  }

  async notices(): Promise<Notices> {
    this.loadedNotices ??= await readNotices(this.scope, this.keys, this.tolerance);
    return this.loadedNotices;
  }

  /** Yields the entries `first` to `last` once each has passed, `onPass` hearing of each. */
  async *walk(
    [first, last]: SeqRange,
    { before, tree, onPass }: WalkOptions = {},
  ): AsyncGenerator<StoredEntry[]> {
    let expected = first;
    let walked = 0;
    let previous: StoredEntry | undefined;
    let link = first === 1 ? GENESIS : before;
    for await (const page of entriesBetween(this.scope, first, last)) {
      for (const entry of page) {
        if (entry.seq < expected) throw repeatedSeq();
        if (entry.seq > expected) {
          await this.excuseGap([expected, entry.seq - 1], entry.prevHash);
          link = undefined;
        }
        this.checkHashes(entry);
        if (entry.actorSalt === null || entry.contentSalt === null) await this.excuseErasure(entry);
        if (link !== undefined && entry.prevHash !== link)
          await this.excuseLink(entry, previous, tree);
        if (isNoticeRow(entry)) this.checkSignature(entry);
        onPass?.(entry);
        previous = entry;
        link = entry.integrityHash;
        expected = entry.seq + 1;
      }
      walked += page.length;
      yield page;
    }
    // Only with the primary key dropped: a second row with a `seq` that a page ended on.
    if (
      (await countRows(this.scope, "audit_logs", "seq BETWEEN $2 AND $3", [first, last])) !== walked
    )
      throw repeatedSeq();
    const reachesHead = last === this.head.seq;
    if (expected <= last)
      await this.excuseGap([expected, last], reachesHead ? this.head.hash : undefined);
    else if (reachesHead && link !== undefined && link !== this.head.hash) {
      throw new BrokenError(
        "checkpoint_mismatch",
        "The last entry isn't the one that the head names.",
        { seq: last },
      );
    }
  }

  /** Checks entries that need not be neighbours, so it checks no link and sees no gap. */
  async checkApart(entries: StoredEntry[]): Promise<void> {
    for (const entry of entries) {
      this.checkHashes(entry);
      if (entry.actorSalt === null || entry.contentSalt === null) await this.excuseErasure(entry);
      if (isNoticeRow(entry)) this.checkSignature(entry);
      if (entry.seq > this.head.seq) throw this.notWritten({ seq: entry.seq, id: entry.id });
    }
  }

  /** Checks the head's HMAC. With `near`, also that no row lies in the way of the next entries. */
  checkHead({ near = false } = {}): void {
    const { seq, stray } = this.head;
    if (!trustIn(this.scope.tenantId, this.head).chain) {
      const detail =
        "The log's head is missing or wasn't written by Kairn, so its last entries may be forged.";
      throw new BrokenError("checkpoint_mismatch", detail, {
        part: "head",
        ...(seq > 0 && { seq }),
      });
    }
    if (near && stray && stray.seq >= 1 && stray.seq <= seq + NEAR_HEAD)
      throw this.notWritten(stray);
  }

  /** Checks that no row lies outside the entries that the head vouches for. */
  async checkStrays(): Promise<void> {
    const { seq, stray } = this.head;
    if (!stray) return;
    if (!this.tolerance) throw this.notWritten(stray);
    const where = "seq > $2 OR seq < 1 OR seq IS NULL";
    const rows = await selectEntries(this.scope, { where, values: [seq], limit: MAX_STRAYS + 1 });
    const refused = rows.find((row, at) => at === MAX_STRAYS || !this.tolerance?.coversStray(row));
    if (refused) throw this.notWritten({ seq: refused.seq ?? 0, id: refused.id });
  }

  notWritten(row: { seq: number; id: string }): BrokenError {
    const detail = `Kairn wrote entries 1 to ${this.head.seq}, and not entry ${row.seq}.`;
    return new BrokenError("checkpoint_mismatch", detail, row);
  }

  private checkHashes(entry: StoredEntry): void {
    const piece = mismatchedPiece(entry);
    if (piece && !tolerates(this.tolerance, entry, "row")) throw changedEntry(entry, piece);
  }

  private checkSignature(entry: StoredEntry): void {
    const isSigned = headerMatches(entry) && openRemoval(headerOf(entry), this.keys);
    if (!isSigned && !tolerates(this.tolerance, entry, "hash")) throw unsignedNotice(entry);
  }

  /** Either side of a link may be the one that was changed. The sealed tree tells which. */
  private async excuseLink(
    entry: StoredEntry,
    previous: StoredEntry | undefined,
    tree: TreeCheck | undefined,
  ): Promise<void> {
    const sealed = previous && (await tree?.sealedLeaf(previous.seq));
    const changed = previous && sealed && sealed !== previous.integrityHash ? previous : entry;
    if (tolerates(this.tolerance, changed, "hash")) return;
    const { seq, id } = changed;
    const doubt = previous && !sealed ? ", so one of the two was changed or forged" : "";
    const detail =
      changed === entry
        ? `Entry ${seq} doesn't link to the entry before it${doubt}.`
        : `Entry ${seq} isn't the one that was sealed, and the next entry doesn't link to it.`;
    throw new BrokenError("chain_link_mismatch", detail, { seq, id });
  }

  // Where a notice is damaged, that is the entry to name, and not the removals that it explained.

  private async excuseErasure(entry: StoredEntry): Promise<void> {
    const { seq, id, actorSalt, contentSalt } = entry;
    const notices = await this.notices();
    for (const [part, salt] of [
      ["actor", actorSalt],
      ["content", contentSalt],
    ] as const) {
      if (salt !== null || notices[part].has(seq) || tolerates(this.tolerance, entry, "row"))
        continue;
      const detail = `The ${part} part of entry ${seq} is gone, and no notice covers it.`;
      throw notices.fault ?? new BrokenError("unauthorized_removal", detail, { seq, id });
    }
  }

  private firstUnexcused(gap: SeqRange, { entries: purged }: Notices): number | undefined {
    const [, last] = gap;
    for (let first = purged.firstMissing(gap); first !== undefined; ) {
      const end = (purged.firstPresent([first, last]) ?? last + 1) - 1;
      const seq = this.tolerance ? this.tolerance.firstUncoveredMissing([first, end]) : first;
      if (seq !== undefined) return seq;
      first = purged.firstMissing([end + 1, last]);
    }
    return undefined;
  }

  private async excuseGap(gap: SeqRange, lastHash: string | undefined): Promise<void> {
    const notices = await this.notices();
    const seq = this.firstUnexcused(gap, notices);
    if (seq === undefined) return;
    const id = seq === gap[1] && lastHash ? await this.idOf(lastHash) : undefined;
    const isTail = gap[1] === this.head.seq;
    if (notices.fault && !id && !isTail) throw notices.fault;
    const detail = `Entry ${seq} is ${id ? "out of its place" : "missing, and no notice covers it"}.`;
    throw new BrokenError(isTail ? "checkpoint_mismatch" : "chain_link_mismatch", detail, {
      seq,
      id,
    });
  }

  /** Finds a row whose `seq` was edited. */
  private async idOf(hash: string): Promise<string | undefined> {
    const [row] = await this.scope.sql<{ id: string }>(
      "SELECT id FROM audit_logs WHERE tenant_id = $1 AND encode(integrity_hash, 'hex') = $2 LIMIT 1",
      [this.scope.tenantId, hash],
    );
    return row?.id;
  }
}

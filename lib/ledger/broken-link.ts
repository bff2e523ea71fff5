import type { EntryLine, FoundHeader, SubtreeLine } from "./bundle-line";
import { type BrokenAt, BrokenError } from "./bundle-verdict";
import { headerHash, leafHash } from "./entry";
import { type Frontier, isHash } from "./merkle";
import type { Hash } from "./sha256";

/** The line before a broken link, and the tree as it was before that line. */
export type Earlier = { tree: Frontier; hash: Hash; id?: string };

function linkFault(detail: string, at: BrokenAt): BrokenError {
  return new BrokenError("chain_link_mismatch", detail, at);
}

/**
 * A broken link doesn't show which of its two entries was changed. This folds the rest of the
 * bundle once for each explanation, and names an entry only if its explanation gives the signed
 * root. A changed entry's true hash is taken from the link in the entry after it.
 */
export class BrokenLink {
  private readonly asFound: Frontier;
  private readonly ifEarlierChanged: Frontier;
  private readonly ifLaterChanged: Frontier;
  private readonly later: FoundHeader;
  /** The last entry read, which is folded once the next line's link is known. */
  private waiting: EntryLine | undefined;
  private laterDiffers = false;

  constructor(
    private readonly earlier: Earlier,
    later: EntryLine,
  ) {
    const withLeaf = (leaf: Hash): Frontier => {
      const tree = earlier.tree.copy();
      tree.append(leaf);
      return tree;
    };
    const { prevHash } = later.header;
    this.asFound = withLeaf(earlier.hash);
    this.ifEarlierChanged = withLeaf(isHash(prevHash) ? prevHash : earlier.hash);
    this.ifLaterChanged = withLeaf(earlier.hash);
    this.later = later.header;
    this.waiting = later;
  }

  /** The last `seq` read so far. */
  get seq(): number {
    return this.asFound.size + (this.waiting ? 1 : 0);
  }

  add(line: EntryLine | SubtreeLine): void {
    const isEntry = line.kind === "entry";
    if ((isEntry ? line.header.seq : line.first) !== this.seq + 1) throw this.undecided();
    const link = isEntry ? line.header.prevHash : undefined;
    this.foldWaiting(isHash(link) ? link : undefined);
    if (isEntry) this.waiting = line;
    else {
      for (const tree of [this.asFound, this.ifEarlierChanged, this.ifLaterChanged])
        tree.append(line.hash, line.height);
    }
  }

  /** The fault, once every line has been added. */
  explain(signedRoot: Hash): BrokenError {
    this.foldWaiting(undefined);
    const { seq, id } = this.later;
    if (this.asFound.root() === signedRoot) {
      const detail = `Entry ${seq} doesn't link to entry ${seq - 1}, and the log was signed like that. The file itself is unchanged.`;
      return linkFault(detail, { seq, id });
    }
    if (isHash(this.later.prevHash) && this.ifEarlierChanged.root() === signedRoot) {
      const what = this.earlier.id ? "The header of" : "The hash that stands for";
      const detail = `${what} entry ${seq - 1} was changed: it isn't the one that was signed.`;
      return linkFault(detail, { seq: seq - 1, id: this.earlier.id });
    }
    if (this.laterDiffers && this.ifLaterChanged.root() === signedRoot) {
      const detail = `The header of entry ${seq} was changed: it isn't the one that was signed.`;
      return linkFault(detail, { seq, id });
    }
    return this.undecided();
  }

  undecided(): BrokenError {
    const { seq } = this.later;
    const detail = `Entry ${seq} doesn't link to entry ${seq - 1}, so at least one of the two was changed. This file can't show which.`;
    return linkFault(detail, { seq: seq - 1, orSeq: seq });
  }

  private foldWaiting(nextLink: Hash | undefined): void {
    if (!this.waiting) return;
    const { header, canonicalHeader } = this.waiting;
    const own = leafHash(canonicalHeader);
    let ifChanged = nextLink ?? own;
    if (header === this.later) {
      ifChanged = nextLink ?? headerHash({ ...header, prevHash: this.earlier.hash });
      this.laterDiffers = ifChanged !== own;
    }
    this.asFound.append(own);
    this.ifEarlierChanged.append(nextLink ?? own);
    this.ifLaterChanged.append(ifChanged);
    this.waiting = undefined;
  }
}

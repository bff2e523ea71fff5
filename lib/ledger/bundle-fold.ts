import { BrokenLink, type Earlier } from "./broken-link";
import type { EntryLine, FirstLine, FoundHeader, SubtreeLine } from "./bundle-line";
import { BrokenError, type IntactVerdict, UnusableInputError } from "./bundle-verdict";
import type { Checkpoint } from "./checkpoint";
import { type BrokenReason, GENESIS, leafHash, partHash } from "./entry";
import { Frontier, isHash } from "./merkle";
import { isResumption } from "./permanent";
import { RemovalTally } from "./removal-tally";
import type { VerifierKey } from "./signed-note";

function broken(reason: BrokenReason, { seq, id }: FoundHeader, detail: string): never {
  throw new BrokenError(reason, detail, { seq, id });
}

/** Checks the lines after the first, in order, and folds them into the tree's root. */
export class BundleFold {
  private readonly tree = new Frontier();
  private readonly removals: RemovalTally;
  private readonly resumptions: Set<number>;
  /** Unknown after a subtree of several entries, whose hash is no entry's own. */
  private previous: Earlier | undefined;
  private lastShown: FoundHeader | undefined;
  private firstTimestamp?: string;
  private lastTimestamp?: string;
  private entries = 0;
  private extendsOlder = false;
  /** Once a link is broken, the later lines only serve to explain it. */
  brokenLink: BrokenLink | undefined;

  /** Both checkpoints must already have been verified under `logKeys`. */
  constructor(
    private readonly firstLine: FirstLine,
    readonly checkpoint: Checkpoint,
    logKeys: readonly VerifierKey[],
    private readonly older?: Checkpoint,
  ) {
    const { resumedAt } = checkpoint;
    this.removals = new RemovalTally(logKeys, [firstLine.from, firstLine.to], resumedAt);
    this.resumptions = new Set(resumedAt);
  }

  /** The last `seq` folded so far. */
  get seq(): number {
    return this.brokenLink?.seq ?? this.tree.size;
  }

  add(line: EntryLine | SubtreeLine): void {
    if (this.brokenLink) {
      this.brokenLink.add(line);
      return;
    }
    this.compareOlder();
    if (line.kind === "entry") this.addEntry(line);
    else this.addSubtree(line);
  }

  /** The only place that says "intact". */
  finish(): IntactVerdict {
    const { origin, size, root, resumedAt } = this.checkpoint;
    if (this.brokenLink) throw this.brokenLink.explain(root);
    const { tenantId, from, to } = this.firstLine;
    this.requireSignedRoot();
    this.compareOlder();
    const { purged, erasedParts } = this.removals.settle();
    this.requireOlderExtended();
    return {
      status: "intact",
      origin,
      tenantId,
      size,
      from,
      to,
      firstTimestamp: this.firstTimestamp,
      lastTimestamp: this.lastTimestamp,
      entries: this.entries,
      purged,
      erasedParts,
      resumedAt,
      olderSize: this.older?.size,
    };
  }

  private addSubtree({ first, last, height, hash }: SubtreeLine): void {
    this.requireNext(first, last);
    this.removals.addSubtree([first, last]);
    this.previous = height === 0 ? { tree: this.tree.copy(), hash } : undefined;
    this.tree.append(hash, height);
  }

  private addEntry(line: EntryLine): void {
    const { header } = line;
    const { seq, id, timestamp } = header;
    this.requireNext(seq, seq);
    this.requireOfThisLog(header);
    if (this.previous && header.prevHash !== this.previous.hash) {
      this.brokenLink = new BrokenLink(this.previous, line);
      return;
    }
    this.requireInOrder(header);
    this.requirePartsMatch(line);
    this.removals.addEntry(line);
    // This is `headerHash`, without making the canonical JSON a second time.
    const hash = leafHash(line.canonicalHeader);
    this.previous = { tree: this.tree.copy(), hash, id };
    this.lastShown = header;
    this.tree.append(hash);
    if (seq >= this.firstLine.from && seq <= this.firstLine.to) {
      this.entries += 1;
      this.firstTimestamp ??= timestamp;
      this.lastTimestamp = timestamp;
    }
  }

  private requireNext(first: number, last: number): void {
    const seq = this.tree.size + 1;
    const { size } = this.checkpoint;
    if (seq <= size && first !== seq) {
      const detail = `Entry ${seq} should come next, but the file has entry ${first} there.`;
      throw new BrokenError("chain_link_mismatch", detail, { seq });
    }
    if (seq > size || last > size) {
      const detail = `The file goes on after entry ${size}, the last one that was signed.`;
      throw new BrokenError("checkpoint_mismatch", detail, { seq: size + 1 });
    }
  }

  private requireOfThisLog(header: FoundHeader): void {
    const { seq } = header;
    if (header.tenantId !== this.firstLine.tenantId) {
      broken("checkpoint_mismatch", header, `Entry ${seq} belongs to another tenant's log.`);
    }
    if (isResumption(header) !== this.resumptions.has(seq)) {
      const detail = `The checkpoint and entry ${seq} disagree on whether the log resumed there.`;
      broken("checkpoint_mismatch", header, detail);
    }
  }

  private requireInOrder(header: FoundHeader): void {
    const { seq, prevHash, timestamp } = header;
    if (seq === 1 && prevHash !== GENESIS)
      broken("chain_link_mismatch", header, "Entry 1 is not marked as the start of the log.");
    if (seq > 1 && !isHash(prevHash))
      broken("chain_link_mismatch", header, `Entry ${seq} doesn't link to any entry.`);
    // The dates that a verdict prints bound the range only if time never goes back.
    const earlier = this.lastShown;
    if (!earlier || timestamp >= earlier.timestamp) return;
    if (earlier.seq === seq - 1)
      broken("chain_link_mismatch", header, `Entry ${seq} is dated before an earlier entry.`);
    const detail = `Entry ${seq} is dated before entry ${earlier.seq}. This file can't show which of the two dates is wrong.`;
    throw new BrokenError("chain_link_mismatch", detail, { seq, orSeq: earlier.seq });
  }

  private requirePartsMatch({ header, actor, content }: EntryLine): void {
    const { seq, actorHash, contentHash } = header;
    if (actor && partHash(actor.salt, actor.canonicalValue) !== actorHash) {
      broken("hash_mismatch", header, `The record of who acted in entry ${seq} was changed.`);
    }
    if (content && partHash(content.salt, content.canonicalValue) !== contentHash) {
      broken("hash_mismatch", header, `The content of entry ${seq} was changed.`);
    }
  }

  private requireSignedRoot(): void {
    const { size, root } = this.checkpoint;
    if (this.tree.size !== size) {
      const detail =
        `The log was signed at entry ${size}, but the file ends after entry ${this.tree.size}. ` +
        "Entries were cut off, or the download is incomplete.";
      throw new BrokenError("checkpoint_mismatch", detail, { seq: this.tree.size + 1 });
    }
    if (this.tree.root() !== root) {
      throw new BrokenError(
        "checkpoint_mismatch",
        "These are not the entries that were signed. This file can't show which of them differ.",
      );
    }
  }

  /** Runs between every two lines, and at both ends. */
  private compareOlder(): void {
    if (this.older?.size !== this.tree.size) return;
    const { size, root, resumedAt } = this.older;
    if (this.tree.root() !== root) {
      const detail = `The log up to entry ${size} is not the one that the older checkpoint signed.`;
      throw new BrokenError("checkpoint_mismatch", detail);
    }
    const upToOlder = (seqs: number[]): string => seqs.filter((seq) => seq <= size).join();
    if (upToOlder(resumedAt) !== upToOlder(this.checkpoint.resumedAt)) {
      const detail = "The two checkpoints disagree on where the log was resumed.";
      throw new BrokenError("checkpoint_mismatch", detail);
    }
    this.extendsOlder = true;
  }

  /** Comes last, so that an awkward split can't turn a broken bundle into a malformed one. */
  private requireOlderExtended(): void {
    if (!this.older || this.extendsOlder) return;
    const { size } = this.checkpoint;
    if (this.older.size > size) {
      const detail =
        `The log ends at entry ${size}, but the older checkpoint saw it reach ${this.older.size}. ` +
        "Entries were lost, unless that checkpoint is in fact newer than this bundle.";
      throw new BrokenError("checkpoint_mismatch", detail, { seq: size + 1 });
    }
    throw new UnusableInputError(
      "The older checkpoint ends among entries that this bundle only summarises, so the two " +
        `can't be compared. Export the bundle again with since_size set to ${this.older.size}.`,
    );
  }
}

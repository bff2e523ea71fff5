import type { StoredEntry } from "@/lib/audit/stored-entry";
import { type BrokenAt, BrokenError } from "@/lib/ledger/bundle-verdict";
import { coveringNodes, Frontier, isHash, type NodeId } from "@/lib/ledger/merkle";
import type { Hash } from "@/lib/ledger/sha256";
import type { SignedCheckpoint } from "./checkpoints";
import { type StoredTree, TILE_HEIGHT, TILE_WIDTH } from "./stored-tree";
import { type Tolerance, tolerates } from "./tolerance";

type Claim = Pick<SignedCheckpoint, "size" | "root" | "place">;

type Options = {
  tolerance?: Tolerance;
  /** Also reads the leaves of the entries that are passed over, which proofs may be cut from. */
  everyLeaf?: boolean;
};

/** The same leaves, as subtrees that are small enough to be read from the lowest tiles. */
function* inLowestTiles(ids: NodeId[]): Generator<NodeId> {
  for (const id of ids) {
    const height = Math.min(id.height, TILE_HEIGHT - 1);
    const count = 2 ** (id.height - height);
    for (let at = 0; at < count; at += 1) yield { height, index: id.index * count + at };
  }
}

function mismatch(detail: string, at?: BrokenAt): BrokenError {
  return new BrokenError("checkpoint_mismatch", detail, at);
}

/**
 * Folds entries, and stored subtrees for the entries that are passed over, and holds the result
 * against signed checkpoints. A fault waits until `finish`, because the chain often has a more
 * exact one.
 */
export class TreeCheck {
  /** The checkpoints not yet reached, smallest first. */
  private readonly ahead: Claim[];
  private readonly upperNodes: [NodeId, Hash][] = [];
  private readonly frontier = new Frontier((height, index, hash) => {
    const isStored = height % TILE_HEIGHT === 0 && (index + 1) * 2 ** height <= this.sealed;
    if (isStored) this.upperNodes.push([{ height, index }, hash]);
  });
  private fault: BrokenError | undefined;

  /** The stored tree has `sealed` leaves. */
  constructor(
    private readonly tree: StoredTree,
    private readonly sealed: number,
    checkpoints: Claim[],
    private readonly options: Options = {},
  ) {
    this.ahead = checkpoints.toSorted((a, b) => a.size - b.size);
    this.compareRoots();
  }

  /** Takes the entries up to `size` from the stored tree. */
  async skipTo(size: number): Promise<void> {
    try {
      for (let next = this.ahead[0]; next && this.frontier.size < size; next = this.ahead[0]) {
        const ids = coveringNodes(this.frontier.size, Math.min(size, next.size));
        for (const id of this.options.everyLeaf ? inLowestTiles(ids) : ids) {
          this.frontier.append(await this.tree.node(id), id.height);
        }
        this.compareRoots();
      }
    } catch (error) {
      if (!(error instanceof BrokenError)) throw error;
      this.fault ??= error;
    }
  }

  /** Takes entries in order. Those between them come from the stored tree. */
  async add(entries: StoredEntry[]): Promise<void> {
    let tile = { index: -1, leaves: [] as Hash[] };
    for (const entry of entries) {
      const { seq, id, integrityHash } = entry;
      if (this.frontier.size < seq - 1) await this.skipTo(seq - 1);
      if (this.fault || this.ahead.length === 0) break;
      const index = Math.floor((seq - 1) / TILE_WIDTH);
      if (seq <= this.sealed && tile.index !== index)
        tile = { index, leaves: await this.tree.tile(0, index) };
      const leaf = seq <= this.sealed ? tile.leaves[(seq - 1) % TILE_WIDTH] : integrityHash;
      const fits = leaf === integrityHash || tolerates(this.options.tolerance, entry, "hash");
      if (!fits || !isHash(leaf)) {
        this.fault = mismatch(`Entry ${seq} and the sealed tree disagree.`, { seq, id });
        break;
      }
      this.frontier.append(leaf);
      this.compareRoots();
    }
    await this.compareUpperNodes();
  }

  /** What the stored tree has for an entry, if that is sealed. It isn't proved until `finish`. */
  async sealedLeaf(seq: number): Promise<Hash | undefined> {
    if (seq < 1 || seq > this.sealed) return undefined;
    return (await this.tree.tile(0, Math.floor((seq - 1) / TILE_WIDTH)))[(seq - 1) % TILE_WIDTH];
  }

  async finish(): Promise<void> {
    await this.skipTo(this.sealed);
    await this.compareUpperNodes();
    if (this.fault) throw this.fault;
    const [unreached] = this.ahead;
    if (unreached) throw shorterThan(unreached, this.frontier.size);
  }

  private compareRoots(): void {
    for (let next = this.ahead[0]; next?.size === this.frontier.size; next = this.ahead[0]) {
      this.ahead.shift();
      if (next.root === this.frontier.root()) continue;
      this.fault ??= mismatch(
        `The first ${next.size} entries aren't those that the checkpoint ${next.place} signed.`,
        { part: "checkpoint" },
      );
    }
  }

  /** Proofs and bundles are cut from these, so they are checked too. */
  private async compareUpperNodes(): Promise<void> {
    for (const [{ height, index }, hash] of this.upperNodes.splice(0)) {
      const tile = await this.tree.tile(height / TILE_HEIGHT, Math.floor(index / TILE_WIDTH));
      if (tile[index % TILE_WIDTH] !== hash)
        this.fault ??= mismatch("The stored Merkle tree was changed.");
    }
  }
}

export function shorterThan(checkpoint: Claim, size: number): BrokenError {
  const detail = `The checkpoint ${checkpoint.place} signed ${checkpoint.size} entries, and the log has ${size}.`;
  return mismatch(detail, { seq: size + 1, part: "checkpoint" });
}

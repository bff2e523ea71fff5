import { type Hash, sha256Hex } from "./sha256";

/** The complete subtree over the 2^height leaves that start at leaf index·2^height, from 0. */
export type NodeId = { height: number; index: number };

export type OnNode = (height: number, index: number, hash: Hash) => void;

/** The root of a tree with no leaves (RFC 6962, section 2.1). */
export const EMPTY_ROOT: Hash = sha256Hex("");

const HASH = /^[0-9a-f]{64}$/;

export function isHash(value: unknown): value is Hash {
  return typeof value === "string" && HASH.test(value);
}

/** The 0x01 keeps an inner node from passing as a leaf (RFC 6962, section 2.1). */
export function nodeHash(left: Hash, right: Hash): Hash {
  if (left.length !== 64 || right.length !== 64) {
    throw new RangeError("A node's children must be SHA-256 hashes");
  }
  return sha256Hex(`01${left}${right}`);
}

/** The root over neighbouring complete subtrees, given from the largest to the smallest. */
export function foldSubtrees(hashes: Hash[]): Hash {
  if (hashes.length === 0) return EMPTY_ROOT;
  return hashes.reduceRight((right, left) => nodeHash(left, right));
}

/** The fewest complete subtrees that cover the leaves [start, end), from left to right. */
export function coveringNodes(start: number, end: number): NodeId[] {
  if (!Number.isSafeInteger(start) || !Number.isSafeInteger(end) || start < 0 || start > end) {
    throw new RangeError(`${start} to ${end} is not a range of leaves`);
  }
  const nodes: NodeId[] = [];
  // Arithmetic throughout, because JavaScript's bit operators stop at 32 bits.
  for (let at = start; at < end; ) {
    let height = 0;
    let width = 1;
    while (at % (width * 2) === 0 && width * 2 <= end - at) {
      height += 1;
      width *= 2;
    }
    nodes.push({ height, index: at / width });
    at += width;
  }
  return nodes;
}

/** A growing tree, of which only the complete subtrees that cover it are kept. */
export class Frontier {
  private readonly hashes: Hash[] = [];
  private leaves = 0;

  /** `onNode` hears of each parent that an append completes, but not of the appended node. */
  constructor(private readonly onNode?: OnNode) {}

  get size(): number {
    return this.leaves;
  }

  /** Appends a leaf, or a complete subtree whose width divides the present size. */
  append(hash: Hash, height = 0): void {
    const width = height === 0 ? 1 : 2 ** height;
    let index = this.leaves / width;
    const fits = Number.isSafeInteger(this.leaves + width) && Number.isInteger(index);
    if (!fits || !Number.isInteger(height) || height < 0) {
      throw new RangeError(`A subtree of height ${height} can't follow ${this.leaves} leaves`);
    }
    let node = hash;
    // A node with an odd index is a right child, and its sibling is the last hash kept.
    for (let parentHeight = height + 1; index % 2 === 1; parentHeight += 1) {
      node = nodeHash(this.hashes.pop() as Hash, node);
      index = (index - 1) / 2;
      this.onNode?.(parentHeight, index, node);
    }
    this.hashes.push(node);
    this.leaves += width;
  }

  /** The same tree, which grows apart from this one and tells nobody of its nodes. */
  copy(): Frontier {
    const copy = new Frontier();
    copy.hashes.push(...this.hashes);
    copy.leaves = this.leaves;
    return copy;
  }

  root(): Hash {
    return foldSubtrees(this.hashes);
  }
}

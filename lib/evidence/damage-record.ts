import { z } from "zod";
import type { StoredEntry } from "@/lib/audit/stored-entry";
import type { SeqRange } from "@/lib/ledger/entry";
import { isSeqRange, SeqSet } from "@/lib/ledger/seq-ranges";
import { hmacHex } from "@/lib/platform/encryption";
import { type Tenant, tenantKey } from "@/lib/platform/tenant";
import type { Identity } from "./tolerance";

const Ranges = z.array(z.custom<SeqRange>(isSeqRange));

/**
 * The damage that a resumption accepted. It is in the resumption's own entry, which the checkpoint
 * signs, so database access alone can't widen it.
 */
export const DamageRecord = z.object({
  changed: Ranges,
  missing: Ranges,
  /** How many neighbouring `seq` numbers share a fingerprint. It is 1 unless very many changed. */
  blockSize: z.int().min(1),
  /** The state of the changed entries, by `floor(seq / blockSize)`. */
  fingerprints: z.record(z.string(), z.string()),
  /** The fingerprints of the rows outside the log's numbering. */
  strays: z.array(z.string()),
});
export type DamageRecord = z.infer<typeof DamageRecord>;

export const NO_DAMAGE: DamageRecord = {
  changed: [],
  missing: [],
  blockSize: 1,
  fingerprints: {},
  strays: [],
};

const MAX_FINGERPRINTS = 1000;

/** Keyed, so that it gives away no value, and so that nobody can make several cancel out. */
export function fingerprint(tenant: Tenant, entry: StoredEntry, identity: Identity): string {
  // Without the empty columns, so that a column which a later version adds changes nothing.
  const columns = Object.entries(entry).filter(([, value]) => value !== null);
  const state =
    identity === "row"
      ? columns.sort(([a], [b]) => (a < b ? -1 : 1))
      : [entry.seq, entry.integrityHash];
  return hmacHex(tenantKey(tenant, "accepted-damage"), JSON.stringify(state)).slice(0, 32);
}

/** Gathers the fingerprints of damaged entries, in any order and in bounded memory. */
export class ChangedEntries {
  readonly seqs = new SeqSet();
  private blocks = new Map<number, bigint>();

  constructor(
    private readonly tenant: Tenant,
    public blockSize = 1,
  ) {}

  add(entry: StoredEntry, identity: Identity): void {
    const { seq } = entry;
    if (this.seqs.has(seq)) return;
    this.seqs.add([seq, seq]);
    const value = BigInt(`0x${fingerprint(this.tenant, entry, identity)}`);
    this.mix(Math.floor(seq / this.blockSize), value);
  }

  /** Joins neighbouring blocks until their fingerprints fit in an entry. */
  compact(): void {
    while (this.blocks.size > MAX_FINGERPRINTS) {
      const smaller = this.blocks;
      this.blocks = new Map();
      this.blockSize *= 2;
      for (const [block, value] of smaller) this.mix(Math.floor(block / 2), value);
    }
  }

  fingerprints(): Record<string, string> {
    return Object.fromEntries([...this.blocks].map(([block, sum]) => [block, sum.toString(16)]));
  }

  private mix(block: number, value: bigint): void {
    this.blocks.set(block, (this.blocks.get(block) ?? 0n) ^ value);
  }
}

import type { StoredEntry } from "@/lib/audit/stored-entry";
import { BrokenError } from "@/lib/ledger/bundle-verdict";
import type { SeqRange } from "@/lib/ledger/entry";
import { SeqSet } from "@/lib/ledger/seq-ranges";
import type { Hash } from "@/lib/ledger/sha256";
import type { VerifierKey } from "@/lib/ledger/signed-note";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { readTenant, type Tenant } from "@/lib/platform/tenant";
import { ChainCheck } from "./chain-check";
import { ChangedEntries, type DamageRecord, fingerprint } from "./damage-record";
import { StoredTree } from "./stored-tree";
import type { Identity, Tolerance } from "./tolerance";
import { TreeCheck } from "./tree-check";

/** Runs of changed or missing entries. More wouldn't fit in the resumption's entry. */
const MAX_RANGES = 2000;

/** Lets every fault pass, and writes it down. */
class Survey implements Tolerance {
  private readonly changed: ChangedEntries;
  private readonly missing = new SeqSet();
  private readonly strays: string[] = [];

  constructor(private readonly tenant: Tenant) {
    this.changed = new ChangedEntries(tenant);
  }

  coversEntry(): boolean {
    return true;
  }

  noteEntry(entry: StoredEntry, identity: Identity): void {
    this.changed.add(entry, identity);
    this.changed.compact();
  }

  firstUncoveredMissing(gap: SeqRange): undefined {
    this.missing.add(gap);
  }

  coversStray(row: StoredEntry): boolean {
    this.strays.push(fingerprint(this.tenant, row, "row"));
    return true;
  }

  get isTooLong(): boolean {
    return this.changed.seqs.ranges().length + this.missing.ranges().length > MAX_RANGES;
  }

  record(): DamageRecord {
    return {
      changed: this.changed.seqs.ranges(),
      missing: this.missing.ranges(),
      blockSize: this.changed.blockSize,
      fingerprints: this.changed.fingerprints(),
      strays: this.strays,
    };
  }
}

/**
 * Lists all damage in a log whose head and tree a resumption has just rebuilt. Null: there is too
 * much to list, or it is of a kind that can't be accepted, such as two rows with one `seq`.
 */
export async function surveyDamage(
  scope: SqlScope,
  keys: VerifierKey[],
  { size, root }: { size: number; root: Hash },
): Promise<DamageRecord | null> {
  const survey = new Survey(await readTenant(scope));
  const chain = await ChainCheck.open(scope, keys, survey);
  const tree = new TreeCheck(
    new StoredTree(scope),
    size,
    [{ size, root, place: "in the database" }],
    {
      tolerance: survey,
    },
  );
  try {
    for await (const page of chain.walk([1, size], { tree })) {
      await tree.add(page);
      if (survey.isTooLong) return null;
    }
    await tree.finish();
    await chain.checkStrays();
    return survey.record();
  } catch (error) {
    if (error instanceof BrokenError) return null;
    throw error;
  }
}

import { z } from "zod";
import { mismatchedPiece } from "@/lib/audit/check-entry";
import { entryAt } from "@/lib/audit/entry-table";
import { readJsonColumn, type StoredEntry } from "@/lib/audit/stored-entry";
import { BrokenError } from "@/lib/ledger/bundle-verdict";
import type { SeqRange } from "@/lib/ledger/entry";
import { isResumption } from "@/lib/ledger/permanent";
import { SeqSet } from "@/lib/ledger/seq-ranges";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { readTenant, type Tenant } from "@/lib/platform/tenant";
import { ChangedEntries, DamageRecord, fingerprint, NO_DAMAGE } from "./damage-record";
import type { Identity, Tolerance } from "./tolerance";
import { type Fault, type SinceResumption, toFault } from "./verdict";

/** Checks the whole log, and returns the first fault that the tolerance doesn't cover. */
type FindFault = (tolerance: Tolerance) => Promise<Fault | undefined>;

/** Covers the damage in a record, and no other. */
class Recorded implements Tolerance {
  private readonly changed: SeqSet;
  private readonly missing: SeqSet;
  private readonly found: ChangedEntries;

  constructor(
    private readonly tenant: Tenant,
    private readonly record: DamageRecord,
    private readonly resumedAt: number,
  ) {
    this.changed = new SeqSet(record.changed);
    this.missing = new SeqSet(record.missing);
    this.found = new ChangedEntries(tenant, record.blockSize);
  }

  coversEntry(seq: number): boolean {
    // The record is proved by the check that uses it, so it must not excuse its own entry.
    return seq < this.resumedAt && this.changed.has(seq);
  }

  noteEntry(entry: StoredEntry, identity: Identity): void {
    this.found.add(entry, identity);
  }

  firstUncoveredMissing(gap: SeqRange): number | undefined {
    return this.missing.firstMissing(gap);
  }

  coversStray(row: StoredEntry): boolean {
    return this.record.strays.includes(fingerprint(this.tenant, row, "row"));
  }

  /** After the check: the entries, damaged already, among which one isn't as it was accepted. */
  changedAgain(): SeqRange | undefined {
    const { blockSize, fingerprints } = this.record;
    const [block] =
      Object.entries(this.found.fingerprints()).find(([at, now]) => now !== fingerprints[at]) ?? [];
    if (block === undefined) return undefined;
    const first = Number(block) * blockSize;
    return [Math.max(1, first), Math.min(first + blockSize, this.resumedAt) - 1];
  }
}

async function changedAgainFault(scope: SqlScope, [first, last]: SeqRange): Promise<Fault> {
  if (first < last) {
    const detail = `The damage among entries ${first} to ${last} isn't what it was when the log was resumed.`;
    return toFault(new BrokenError("hash_mismatch", detail, { part: "entry" }));
  }
  const at = { seq: first, id: (await entryAt(scope, first))?.id };
  const detail = `Entry ${first} was changed again after the log was resumed.`;
  return toFault(new BrokenError("hash_mismatch", detail, at));
}

const FirstFault = z.object({ brokenAtSeq: z.number().nullable(), detail: z.string() });
type FirstFault = z.infer<typeof FirstFault>;

/** `found` is the first fault that the operator was shown. Version 0.1.0 recorded only that. */
const ResumptionFacts = z.object({
  found: FirstFault.nullable(),
  acceptedDamage: DamageRecord.nullish(),
});

/** Covers all damage before a resumption, and remembers whether it had more than its first fault. */
class Unrecorded implements Tolerance {
  hasMore = false;

  constructor(
    private readonly resumedAt: number,
    private readonly first: Tolerance,
  ) {}

  coversEntry(seq: number): boolean {
    return seq < this.resumedAt;
  }

  noteEntry({ seq }: StoredEntry): void {
    this.hasMore ||= !this.first.coversEntry(seq);
  }

  firstUncoveredMissing([first, last]: SeqRange): number | undefined {
    this.hasMore ||= this.first.firstUncoveredMissing([first, last]) !== undefined;
    return last < this.resumedAt ? undefined : Math.max(first, this.resumedAt);
  }

  coversStray(): boolean {
    this.hasMore = true;
    return true;
  }
}

function onlyFirstFault(found: FirstFault | undefined): Tolerance {
  const { brokenAtSeq: seq, detail = "" } = found ?? {};
  const wasMissing = detail.startsWith(`Entry ${seq} is missing`);
  const wasChanged = !wasMissing && new RegExp(`\\bentry ${seq}\\b`, "i").test(detail);
  return {
    coversEntry: (other) => wasChanged && other === seq,
    noteEntry: () => {},
    firstUncoveredMissing([first, last]) {
      const uncovered = wasMissing && first === seq ? first + 1 : first;
      return uncovered <= last ? uncovered : undefined;
    },
    coversStray: () => false,
  };
}

async function judgeUnrecorded(
  seq: number,
  found: FirstFault | undefined,
  findFault: FindFault,
): Promise<SinceResumption> {
  const first = onlyFirstFault(found);
  const before = new Unrecorded(seq, first);
  const later = await findFault(before);
  if (later) return { seq, finding: "new", otherDamage: later };
  const other = before.hasMore ? await findFault(first) : undefined;
  return { seq, finding: other ? "possibly_new" : "unrecorded", otherDamage: other ?? null };
}

/** Holds all damage in a broken log against what its latest resumption, at `seq`, accepted. */
export async function judgeDamage(
  scope: SqlScope,
  seq: number,
  findFault: FindFault,
): Promise<SinceResumption> {
  const entry = await entryAt(scope, seq);
  const isSound = entry && isResumption(entry) && !mismatchedPiece(entry);
  const facts = ResumptionFacts.safeParse(isSound && readJsonColumn(entry.metadata)).data;
  const record = facts?.acceptedDamage ?? (facts?.found === null ? NO_DAMAGE : undefined);
  if (!record) return judgeUnrecorded(seq, facts?.found ?? undefined, findFault);

  const accepted = new Recorded(await readTenant(scope), record, seq);
  const fault = await findFault(accepted);
  if (fault) return { seq, finding: "new", otherDamage: fault };
  const again = accepted.changedAgain();
  return again
    ? { seq, finding: "new", otherDamage: await changedAgainFault(scope, again) }
    : { seq, finding: "accepted", otherDamage: null };
}

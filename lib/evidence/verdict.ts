import { z } from "zod";
import { BROKEN_PARTS, type BrokenError } from "@/lib/ledger/bundle-verdict";
import { DAMAGE_FINDINGS } from "@/lib/ledger/describe-resumption";
import { BROKEN_REASONS } from "@/lib/ledger/entry";

export const Fault = z.object({
  brokenReason: z.enum(BROKEN_REASONS),
  brokenAtSeq: z.number().nullable(),
  brokenAtId: z
    .string()
    .nullable()
    .describe("Null when the entry is gone, or no one entry is at fault"),
  brokenPart: z.enum(BROKEN_PARTS),
  detail: z.string(),
});
export type Fault = z.infer<typeof Fault>;

export const DamageFinding = z
  .enum(DAMAGE_FINDINGS)
  .describe(
    "`accepted`: all damage is what the resumption accepted. `new`: some isn't. Where the resumption has no list of its damage: `unrecorded` when only the entry that it names is damaged, and else `possibly_new`",
  );

const SinceResumption = z.object({
  seq: z.int().describe("The latest resumption"),
  finding: DamageFinding,
  otherDamage: Fault.nullable().describe("The first fault that it didn't accept"),
});
export type SinceResumption = z.infer<typeof SinceResumption>;

export const Verdict = z.object({
  intact: z.boolean(),
  verified: z.int().describe("Entries that passed"),
  scanned: z.int().describe("Entries that were checked"),
  total: z.int().describe("Entries in the whole log, purged ones aside"),
  purged: z.int(),
  unsealed: z.int().describe("The latest entries, which no checkpoint covers yet"),
  resumedAt: z
    .array(z.int())
    .describe("Where the operator resumed the log after a restore or a break"),
  checkpoint: z.string().nullable().describe("The signed checkpoint that the log was held against"),
  checkedOutside: z.boolean().describe("Whether there was a checkpoint outside the database too"),
  ...Fault.partial().shape,
  sinceResumption: SinceResumption.optional().describe(
    "When a resumed log is broken: what a pass over the whole log found",
  ),
});
export type Verdict = z.infer<typeof Verdict>;

export function toFault({ reason, at, message }: BrokenError): Fault {
  return {
    brokenReason: reason,
    brokenAtSeq: at.seq ?? null,
    brokenAtId: at.id ?? null,
    brokenPart: at.part ?? (at.seq === undefined ? "tree" : "entry"),
    detail: message,
  };
}

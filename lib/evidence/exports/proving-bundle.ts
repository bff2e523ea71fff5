import { z } from "zod";
import type { AuditLog } from "@/lib/audit/audit-log";
import { parseCheckpoint } from "@/lib/ledger/checkpoint";
import type { Verdict } from "../verdict";

/** The body of the `POST /compliance/exports` that makes the bundle. */
export const BundleRequest = z.object({
  format: z.literal("bundle"),
  start_date: z.string(),
  end_date: z.string(),
  since_size: z.int(),
});
export type BundleRequest = z.infer<typeof BundleRequest>;

export const ProvingBundle = z.object({
  request: BundleRequest,
  firstSeq: z.int(),
  lastSeq: z.int(),
  recordedOutsidePeriod: z.int().describe("Entries that a bundle of the report's own dates lacks"),
});
export type ProvingBundle = z.infer<typeof ProvingBundle>;

type Dates = { start: string | null; end: string | null };
type Recorded = Pick<AuditLog, "seq" | "timestamp">;

/**
 * A report chooses entries by when they occurred, and a bundle by when they were recorded. This
 * follows a report's entries, oldest first, to find the bundle that holds them all.
 */
export class RecordedSpan {
  private first: Recorded | undefined;
  private last: Recorded | undefined;
  private outside = 0;

  constructor(
    private readonly period: Dates,
    private readonly verdict: Pick<Verdict, "checkpoint">,
  ) {}

  add(logs: Recorded[]): void {
    const { start, end } = this.period;
    for (const { seq, timestamp } of logs) {
      this.first ??= { seq, timestamp };
      this.last = { seq, timestamp };
      if ((start && timestamp < start) || (end && timestamp > end)) this.outside += 1;
    }
  }

  /** Null: there were no entries. */
  get bundle(): ProvingBundle | null {
    const { first, last } = this;
    if (!first || !last) return null;
    return {
      request: {
        format: "bundle",
        start_date: first.timestamp,
        end_date: last.timestamp,
        since_size: parseCheckpoint(this.verdict.checkpoint ?? "")?.size ?? 0,
      },
      firstSeq: first.seq,
      lastSeq: last.seq,
      recordedOutsidePeriod: this.outside,
    };
  }
}

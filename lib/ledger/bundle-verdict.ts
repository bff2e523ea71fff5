import type { BrokenReason } from "./entry";

/** The counts and timestamps are of `from`..`to` alone. */
export type IntactVerdict = {
  status: "intact";
  origin: string;
  tenantId: string;
  size: number;
  from: number;
  to: number;
  /** Absent, like `lastTimestamp`, when every entry in the range was purged. */
  firstTimestamp?: string;
  lastTimestamp?: string;
  /** Entries shown. With `purged` they add up to the whole range. */
  entries: number;
  purged: number;
  erasedParts: number;
  resumedAt: number[];
  /** The size of the older checkpoint that the log was proved to extend. */
  olderSize?: number;
};

export type BrokenVerdict = {
  status: "broken";
  brokenReason: BrokenReason;
  brokenAtSeq?: number;
  brokenAtId?: string;
  /** Where it can't be told whether the fault is in `brokenAtSeq` or in this entry. */
  orAtSeq?: number;
  detail: string;
  /** Empty when the checkpoint's signature is what failed. */
  resumedAt: number[];
};

export type MalformedVerdict = {
  status: "malformed";
  /** Counted from 1. Absent when the fault is in the keys or the older checkpoint. */
  line?: number;
  detail: string;
};

export type BundleVerdict = IntactVerdict | BrokenVerdict | MalformedVerdict;

export const BROKEN_PARTS = ["entry", "head", "checkpoint", "tree"] as const;

export type BrokenAt = {
  seq?: number;
  id?: string;
  /** The other entry that may be the one at fault. */
  orSeq?: number;
  /** What is damaged. By default the entry, or the tree where no entry is named. */
  part?: (typeof BROKEN_PARTS)[number];
};

// These errors end a check and become its verdict. Their messages reach an auditor's screen, so
// they never quote free text from the file, which could pose as the verifier's own words.

export class BrokenError extends Error {
  constructor(
    readonly reason: BrokenReason,
    detail: string,
    readonly at: BrokenAt = {},
  ) {
    super(detail);
  }
}

/** The line being read breaks a rule of form. */
export class MalformedLineError extends Error {}

/** What the auditor supplied can't be used with this bundle. */
export class UnusableInputError extends Error {}

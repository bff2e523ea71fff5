import type {
  BrokenVerdict,
  BundleVerdict,
  IntactVerdict,
  MalformedVerdict,
} from "./bundle-verdict";
import type { BrokenReason } from "./entry";

export type VerdictDescription = { headline: string; lines: string[] };

const BROKEN_HEADLINES: Record<BrokenReason, string> = {
  hash_mismatch: "Broken: an entry was changed after it was recorded.",
  chain_link_mismatch: "Broken: entries are missing, changed or out of order.",
  unauthorized_removal: "Broken: a removal is not properly authorised.",
  checkpoint_mismatch: "Broken: this is not the log that was signed.",
};

function counted(count: number, one: string, many: string): string {
  return `${count.toLocaleString("en-US")} ${count === 1 ? one : many}`;
}

/** In UTC, so that everyone who checks a bundle reads the same words. */
function moment(timestamp: string): string {
  return `${timestamp.slice(0, 10)} ${timestamp.slice(11, 19)} UTC`;
}

function describeRange({ origin, size, from, to }: IntactVerdict): string {
  const log = `the log ${origin}, which was signed at entry ${size}`;
  if (from === 1 && to === size) return `This covers the whole of ${log}.`;
  const range = from === to ? `entry ${from}` : `entries ${from} to ${to}`;
  return `This covers only ${range} of ${log}. It vouches for no other entry.`;
}

function describeDates({ entries, firstTimestamp, lastTimestamp }: IntactVerdict): string {
  if (!firstTimestamp || !lastTimestamp) return "No entry is left to show, so no dates are proved.";
  const [first, last] = [moment(firstTimestamp), moment(lastTimestamp)];
  const when = first === last ? `at ${first}` : `from ${first} to ${last}`;
  const shown = counted(entries, "entry", "entries");
  return `It shows ${shown}, recorded ${when}. Check that this is the period you asked for.`;
}

function describeRemovals({ purged, erasedParts }: IntactVerdict): string[] {
  if (purged + erasedParts === 0) return ["Nothing in this range has been removed."];
  const lines: string[] = [];
  if (purged > 0) {
    const what = counted(purged, "entry was", "entries were");
    lines.push(`${what} deleted under a signed notice, as a retention policy does.`);
  }
  if (erasedParts > 0) {
    const what = counted(erasedParts, "part of an entry was", "parts of entries were");
    lines.push(`${what} erased under a signed notice, as a privacy request does.`);
  }
  return [...lines, "Nothing else in this range is missing."];
}

function describeResumptions(resumedAt: number[]): string[] {
  if (resumedAt.length === 0) return [];
  const where = `${resumedAt.length === 1 ? "entry" : "entries"} ${resumedAt.join(", ")}`;
  return [
    `The operator resumed the log at ${where}, after a restore from a backup or a break. ` +
      "Entries from before then may have been lost. Ask for the reason that was recorded.",
  ];
}

function describeHistory({ olderSize }: IntactVerdict): string {
  // Every log extends an empty one, so an older checkpoint of size 0 adds nothing.
  if (olderSize) {
    return `The log continues your older checkpoint: nothing up to entry ${olderSize} was rewritten.`;
  }
  const why =
    olderSize === 0 ? "The older checkpoint is of an empty log" : "No older checkpoint was given";
  return (
    `${why}, so this doesn't prove that the log was never rolled back, or rewritten by someone ` +
    "with its signing key. Keep a checkpoint now, and supply it next time."
  );
}

function describeIntact(verdict: IntactVerdict): VerdictDescription {
  const { from, to, resumedAt } = verdict;
  const range = from === to ? `entry ${from} matches` : `entries ${from} to ${to} match`;
  const caveat = resumedAt.length > 0 ? ", but the log has been resumed" : "";
  return {
    headline: `Intact: ${range} what was signed${caveat}.`,
    lines: [
      describeRange(verdict),
      describeDates(verdict),
      ...describeRemovals(verdict),
      ...describeResumptions(resumedAt),
      describeHistory(verdict),
      "No check can prove that every event was recorded, or that what was recorded is true.",
    ],
  };
}

function describeBroken(verdict: BrokenVerdict): VerdictDescription {
  const { brokenReason, brokenAtSeq, brokenAtId, orAtSeq, detail, resumedAt } = verdict;
  const or = orAtSeq === undefined ? "" : ` or ${orAtSeq}`;
  const id = brokenAtId === undefined ? "" : `, whose id is ${brokenAtId}`;
  const where = brokenAtSeq === undefined ? "" : ` at entry ${brokenAtSeq}${or}${id}`;
  return {
    headline: BROKEN_HEADLINES[brokenReason],
    lines: [
      detail,
      ...describeResumptions(resumedAt),
      "Don't rely on any of this file. The check stops at the first fault, so there may be more.",
      `Keep the file, and tell the log's operator that it gave ${brokenReason}${where}.`,
    ],
  };
}

function describeMalformed({ line, detail }: MalformedVerdict): VerdictDescription {
  const neither = "This doesn't show that the log is intact, nor that it was tampered with.";
  if (line === undefined) {
    return {
      headline: "Not checked: the bundle can't be checked with what was supplied.",
      lines: [detail, neither],
    };
  }
  return {
    headline: "Not checked: this file is not a well-formed bundle.",
    lines: [
      `Line ${line}: ${detail}`,
      neither,
      "Get a fresh copy of the bundle, and check it without opening and saving it first.",
    ],
  };
}

/** A verdict in plain words, for someone who is not a programmer. */
export function describeVerdict(verdict: BundleVerdict): VerdictDescription {
  if (verdict.status === "intact") return describeIntact(verdict);
  return verdict.status === "broken" ? describeBroken(verdict) : describeMalformed(verdict);
}

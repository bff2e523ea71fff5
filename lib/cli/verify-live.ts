import type { PublishedCheckpoint, Verdict } from "@/lib/client/types";
import { openCheckpoint, parseCheckpoint } from "@/lib/ledger/checkpoint";
import { DAMAGE_SENTENCES } from "@/lib/ledger/describe-resumption";
import { verifyConsistency } from "@/lib/ledger/proofs";
import { OperatorError } from "@/lib/platform/operator-error";
import { Api, type Target } from "./api";
import { counted, report } from "./output";
import { readKeptCheckpoint, readKeys, type VerifyFlags } from "./verify-bundle";

/** Why the server's log fails what the auditor holds, if it does. The proof is checked here. */
async function mismatchWithKept(api: Api, flags: VerifyFlags): Promise<string | undefined> {
  const latest = await api.json<PublishedCheckpoint>("POST", "/audit-logs/checkpoint");
  const keys = readKeys(flags.key ?? latest.verifierKeys);
  const newer = openCheckpoint(latest.checkpoint, keys);
  if (!newer) return "The server's checkpoint isn't signed by the key that you gave.";
  if (flags.checkpoint === undefined) return undefined;
  const note = await readKeptCheckpoint(flags.checkpoint);
  if (!parseCheckpoint(note))
    throw new OperatorError(`${flags.checkpoint} is not a checkpoint.`, 2);
  const older = openCheckpoint(note, keys);
  if (older?.origin !== newer.origin) {
    throw new OperatorError(`${flags.checkpoint} isn't signed by a key of this log.`, 2);
  }
  if (older.size > newer.size)
    return `Your checkpoint signed ${older.size} entries, and the log has ${newer.size}.`;
  if (older.size === 0) return undefined;
  const sizes = { from: older.size, to: newer.size };
  const { proof } = await api.json<{ proof: string[] }>("GET", "/audit-logs/consistency", {
    query: sizes,
  });
  const extendsOlder = verifyConsistency({
    ...sizes,
    fromRoot: older.root,
    toRoot: newer.root,
    proof,
  });
  return extendsOlder
    ? undefined
    : `The first ${older.size} entries aren't those that your checkpoint signed.`;
}

function describe(verdict: Verdict): string[] {
  const entries = (count: number): string => counted(count, "entry", "entries");
  const resumed =
    verdict.resumedAt.length > 0
      ? [`The operator resumed the log at entry ${verdict.resumedAt.join(", ")}.`]
      : [];
  if (!verdict.intact) {
    const since = verdict.sinceResumption;
    const { brokenReason, brokenAtId, detail = "" } = since?.otherDamage ?? verdict;
    return [
      `BROKEN (${brokenReason})`,
      "",
      detail,
      ...(brokenAtId ? [`The entry's id is ${brokenAtId}.`] : []),
      ...(since ? [DAMAGE_SENTENCES[since.finding]] : []),
      ...(detail === verdict.detail ? [] : [`The first fault in the log: ${verdict.detail}`]),
      ...resumed,
    ];
  }
  return [
    verdict.verified < verdict.total
      ? `INTACT in its last ${entries(verdict.verified)}, by the server's own check. The others were not read.`
      : "INTACT, by the server's own check.",
    "",
    `${entries(verdict.verified)} of ${verdict.total.toLocaleString("en")} verified; ${verdict.unsealed.toLocaleString("en")} not sealed yet.`,
    ...(verdict.checkedOutside
      ? []
      : ["There is no checkpoint outside the database, so a rollback would not have shown."]),
    ...(verdict.purged > 0 ? [`${entries(verdict.purged)} purged under signed notices.`] : []),
    ...resumed,
  ];
}

export async function verifyLive(
  flags: VerifyFlags & Target & { limit?: string },
): Promise<number> {
  const api = await Api.open(flags);
  let verdict = await api.json<Verdict>("GET", "/audit-logs/verify", {
    query: { limit: flags.limit },
  });
  // A log whose only damage is old is still sealed, so it can still be held against a checkpoint.
  const isSealable = verdict.intact || verdict.sinceResumption?.otherDamage === null;
  const compares = isSealable && (flags.key !== undefined || flags.checkpoint !== undefined);
  const detail = compares ? await mismatchWithKept(api, flags) : undefined;
  if (detail) {
    const { brokenAtSeq: _seq, brokenAtId: _id, sinceResumption: _since, ...counts } = verdict;
    const fault = {
      brokenReason: "checkpoint_mismatch",
      brokenPart: "checkpoint",
      detail,
    } as const;
    verdict = { ...counts, intact: false, ...fault };
  }
  const proved =
    verdict.intact && flags.checkpoint
      ? ["The log extends your checkpoint; that was proved on this machine."]
      : [];
  report(flags, verdict, [...describe(verdict), ...proved]);
  return verdict.intact ? 0 : 1;
}

import { z } from "zod";
import type { BrokenError } from "@/lib/ledger/bundle-verdict";
import { parseCheckpoint } from "@/lib/ledger/checkpoint";
import { lockForTenant, type SqlScope, withTenantSql } from "@/lib/platform/database/sql-scope";
import { isDatabaseUnavailable } from "@/lib/platform/database/unavailable";
import { EndInstant, Instant, inOrder } from "@/lib/platform/dates";
import { wholeNumber } from "@/lib/platform/fields";
import { inTurn } from "@/lib/platform/in-turn";
import { isProblem, Problem } from "@/lib/platform/problem";
import { type Finding, lockAlarm, readCheck, reportCheck } from "./alarms";
import { readOutsideNote, readStoredNote } from "./checkpoints";
import { Fault, toFault, type Verdict } from "./verdict";
import { type Coverage, isWhole, verifySnapshot } from "./verify-log";

export const VerifyQuery = z.object({
  limit: wholeNumber(1).optional().describe("Checks only the last so many entries"),
});

export const VerifyAction = z
  .strictObject({
    action: z.literal("verify_integrity", { error: "must be verify_integrity" }),
    startDate: Instant.nullish(),
    endDate: EndInstant.nullish(),
  })
  .check(inOrder("startDate", "endDate"));

/** A resumption holds this, so whoever takes it sees the log wholly before it or wholly after. */
export function lockResuming(scope: SqlScope): Promise<void> {
  return lockForTenant(scope, "resume");
}

/** Changes when a resumption writes either copy of the checkpoint. */
async function resumptionsIn(scope: SqlScope, outsideNote: string | undefined): Promise<string> {
  const notes = [(await readStoredNote(scope))?.note, outsideNote];
  return JSON.stringify(notes.map((note) => parseCheckpoint(note ?? "")?.resumedAt ?? []));
}

/** A verdict, and how things stood in its snapshot. */
type Checked = { verdict: Verdict; resumptions: string; lastCheckedAt: number | undefined };

/** Damage that no resumption accepted comes before an old break, which stays for good. */
function findingOf({ sinceResumption: since, ...verdict }: Verdict): Finding | undefined {
  const fault = since?.otherDamage ?? Fault.safeParse(verdict).data;
  const resumedSince = since?.otherDamage === null;
  return fault && { ...fault, resumedSince, ...(since && { resumption: since.finding }) };
}

/** False: the log was resumed during the check, which may have seen half of that. */
function report(tenantId: string, checked: Checked): Promise<boolean> {
  return withTenantSql(tenantId, async (scope) => {
    const finding = findingOf(checked.verdict);
    if (finding) {
      await lockResuming(scope);
      const resumptions = await resumptionsIn(scope, await readOutsideNote(tenantId));
      if (resumptions !== checked.resumptions) return false;
    }
    await lockAlarm(scope, "verification");
    const latest = await readCheck(scope, "verification");
    const isRaised = (fault?: Finding | null): boolean => Boolean(fault && !fault.resumedSince);
    const isNewer = latest?.at.getTime() !== checked.lastCheckedAt;
    // A long check must not take down an alarm that a later one raised.
    if (isRaised(finding) || !(isNewer && isRaised(latest?.fault)))
      await reportCheck(scope, "verification", finding);
    return true;
  });
}

async function reportFailure(tenantId: string, error: unknown): Promise<void> {
  if (isProblem(error) || isDatabaseUnavailable(error)) return;
  const detail = "The log could not be verified at all. The server's log has the cause.";
  await withTenantSql(tenantId, (scope) => reportCheck(scope, "verification", { detail }));
}

const RESUMED_MEANWHILE = "resumed_meanwhile";

/**
 * Runs `work` on one snapshot of a tenant, with a function that verifies that snapshot. Any break
 * raises the alarm, and only a pass over the whole log clears it.
 */
export async function withSnapshotToVerify<T>(
  tenantId: string,
  coverage: Coverage,
  work: (scope: SqlScope, verify: () => Promise<Verdict>) => Promise<T>,
): Promise<T> {
  const found: { checked?: Checked } = {};
  async function verifyAndWork(): Promise<T> {
    // Read first, so that it can't be newer than the snapshot.
    const outsideNote = await readOutsideNote(tenantId);
    return withTenantSql(
      tenantId,
      (scope) =>
        work(scope, async () => {
          const resumptions = await resumptionsIn(scope, outsideNote);
          const lastCheckedAt = (await readCheck(scope, "verification"))?.at.getTime();
          const verdict = await verifySnapshot(scope, outsideNote, coverage);
          found.checked = { verdict, resumptions, lastCheckedAt };
          return verdict;
        }),
      { snapshot: true },
    );
  }

  // Reported once the snapshot has ended, so that no check holds two connections.
  const [outcome] = await Promise.allSettled([verifyAndWork()]);
  const { checked } = found;
  if (
    checked &&
    (isWhole(coverage) || !checked.verdict.intact) &&
    !(await report(tenantId, checked))
  ) {
    const detail = "The log was resumed while it was being checked. Try again.";
    throw new Problem(503, RESUMED_MEANWHILE, detail, { retryAfter: 1 });
  }
  if (outcome.status === "fulfilled") return outcome.value;
  if (!checked) await reportFailure(tenantId, outcome.reason);
  throw outcome.reason;
}

export function verifyAndReport(tenantId: string, coverage: Coverage = {}): Promise<Verdict> {
  const verify = (): Promise<Verdict> =>
    withSnapshotToVerify(tenantId, coverage, (_, run) => run()).catch((error) => {
      if (isProblem(error) && error.code === RESUMED_MEANWHILE) return verify();
      throw error;
    });
  return inTurn(`verify/${tenantId}`, verify);
}

/** Raises the alarm for a break that something other than a verification came upon. */
export async function reportBreak(tenantId: string, error: BrokenError): Promise<void> {
  const isResumed = await withTenantSql(tenantId, async (scope) => {
    await lockResuming(scope);
    const stored = parseCheckpoint((await readStoredNote(scope))?.note ?? "");
    if (stored?.resumedAt.length) return true;
    await reportCheck(scope, "verification", { ...toFault(error), resumedSince: false });
    return false;
  });
  // Only a pass over the whole log tells accepted damage from new.
  if (isResumed) await verifyAndReport(tenantId);
}

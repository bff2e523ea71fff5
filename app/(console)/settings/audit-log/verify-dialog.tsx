import type { UseMutationResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { countedEntries, formatCount } from "@/app/_client/format";
import { BreakAdvice, BrokenEntryLink } from "@/app/_components/broken-log";
import { Button } from "@/app/_components/button";
import { Dialog } from "@/app/_components/dialog";
import { Actions } from "@/app/_components/form";
import { ErrorNotice, Notice } from "@/app/_components/notice";
import { Progress } from "@/app/_components/progress";
import type { Verdict } from "@/lib/client/types";
import { DAMAGE_SENTENCES } from "@/lib/ledger/describe-resumption";
import { describeVerdict } from "@/lib/ledger/describe-verdict";

function Intact({ verdict: { verified, total, resumedAt } }: { verdict: Verdict }): ReactNode {
  const isResumed = resumedAt.length > 0;
  return (
    <Notice
      tone={isResumed ? "warn" : "good"}
      title={
        isResumed
          ? "Intact, but the log has been resumed."
          : "Intact: the log is as it was recorded."
      }
    >
      <p>
        {formatCount(verified)} of {countedEntries(total)} verified.
      </p>
    </Notice>
  );
}

function Broken({ verdict }: { verdict: Verdict }): ReactNode {
  const since = verdict.sinceResumption;
  const { detail = "", brokenReason = "checkpoint_mismatch" } = since?.otherDamage ?? verdict;
  const { headline } = describeVerdict({ status: "broken", brokenReason, detail, resumedAt: [] });
  const isOld = since?.otherDamage === null;
  return (
    <Notice tone="bad" title={headline}>
      <p>
        {detail} {!isOld && "The check stops at a fault, so there may be more."}
      </p>
      {since && <p>{DAMAGE_SENTENCES[since.finding]}</p>}
      {!isOld && <BreakAdvice />}
    </Notice>
  );
}

function caveats(verdict: Verdict): string[] {
  const { intact, unsealed, purged, resumedAt, checkedOutside, detail } = verdict;
  const other = verdict.sinceResumption?.otherDamage;
  return [
    Boolean(other) && other?.detail !== detail && `The first fault in the log: ${detail}`,
    resumedAt.length > 0 &&
      `The operator resumed the log at entry ${resumedAt.join(", ")}, after a restore or a break. Entries from before then may have been lost.`,
    intact && purged > 0 && `${countedEntries(purged)} purged under signed notices.`,
    intact &&
      unsealed > 0 &&
      `Not sealed yet: the latest ${countedEntries(unsealed)}. Only the log's head vouches for them until a checkpoint does.`,
    intact && !checkedOutside && "There was no checkpoint outside the database to compare with.",
    intact &&
      "This is the server's own check. For one that doesn't rely on it, export a bundle from Evidence.",
  ].filter((line) => line !== false);
}

type Props = { verification: UseMutationResult<Verdict, Error, void>; onClose: () => void };

export function VerifyDialog({ verification, onClose }: Props): ReactNode {
  const { data: verdict, error, isPending } = verification;
  return (
    <Dialog title="Verify the log" onClose={onClose}>
      {isPending && <Progress label="Checking every entry…" />}
      <ErrorNotice error={error} />
      {verdict && (
        <>
          {verdict.intact ? <Intact verdict={verdict} /> : <Broken verdict={verdict} />}
          <ul className="list-disc space-y-1 pl-5 text-muted empty:hidden">
            {caveats(verdict).map((line) => (
              <li key={line}>{line}</li>
            ))}
          </ul>
        </>
      )}
      <Actions>
        {verdict && (
          <BrokenEntryLink
            fault={verdict.sinceResumption?.otherDamage ?? verdict}
            onClick={onClose}
          />
        )}
        <Button variant="primary" disabled={isPending} onClick={onClose}>
          Done
        </Button>
      </Actions>
    </Dialog>
  );
}

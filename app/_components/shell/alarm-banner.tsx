"use client";

import type { ReactNode } from "react";
import type { DeploymentAlarm } from "@/lib/client/monitor-types";
import type { LogStatus } from "@/lib/client/types";
import { DAMAGE_SENTENCES } from "@/lib/ledger/describe-resumption";
import { hasCode } from "../../_client/api";
import { useLogStatus } from "../../_client/use-log-status";
import { BreakAdvice, BrokenEntryLink } from "../broken-log";
import { Notice } from "../notice";
import { Time } from "../time";

type Alarm = LogStatus["alarms"][number];

const HEADLINES: Record<Alarm["checker"], string> = {
  verification: "The audit log fails verification",
  sealer: "The audit log can't be sealed",
  retention: "A removal was refused, because the database disagrees with the audit log",
};

/** For an alarm that version 0.1.0 stored, which didn't read on from an old break. */
const NOT_JUDGED =
  "The log was resumed after this break. That check didn't read every entry, so there may be other damage. Verify the log to find out.";

function AlarmNotice({ alarm }: { alarm: Alarm }): ReactNode {
  const { checker, detail, brokenAtSeq, checkedAt, resumedSince, resumption } = alarm;
  const headline = resumedSince ? "The audit log has an old break" : HEADLINES[checker];
  return (
    <Notice
      tone={resumedSince ? (resumption === "accepted" ? "neutral" : "warn") : "bad"}
      title={brokenAtSeq == null ? headline : `${headline} at entry ${brokenAtSeq}`}
      action={<BrokenEntryLink fault={alarm} />}
    >
      <p>
        {detail} Checked <Time value={checkedAt} />.
      </p>
      {resumption && <p>{DAMAGE_SENTENCES[resumption]}</p>}
      {resumedSince && !resumption && <p>{NOT_JUDGED}</p>}
      {!resumedSince && (checker !== "sealer" || alarm.brokenReason) && <BreakAdvice />}
    </Notice>
  );
}

function DeploymentNotice({ alarm }: { alarm: DeploymentAlarm }): ReactNode {
  // Commands stand between backticks, as they do on the command line.
  const pieces = alarm.detail.split("`");
  return (
    <Notice tone={alarm.checker === "disk" ? "bad" : "warn"} title={alarm.title}>
      <p>{pieces.map((piece, at) => (at % 2 ? <code key={piece}>{piece}</code> : piece))}</p>
    </Notice>
  );
}

export function AlarmBanner(): ReactNode {
  const { data, error } = useLogStatus();
  // A database with no room may stop altogether, and then the refusal is all that there is.
  const refusal = hasCode(error, "disk_full") ? error?.message : undefined;
  const alarms = (data?.alarms ?? []).filter(({ checker }) => !refusal || checker !== "disk");
  return (
    <>
      {refusal && <Notice tone="bad">{refusal}</Notice>}
      {alarms.map((alarm) =>
        "cause" in alarm ? (
          <DeploymentNotice key={alarm.cause} alarm={alarm} />
        ) : (
          <AlarmNotice key={alarm.checker} alarm={alarm} />
        ),
      )}
    </>
  );
}

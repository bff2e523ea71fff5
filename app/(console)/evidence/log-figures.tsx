import type { ReactNode } from "react";
import { formatCount } from "@/app/_client/format";
import { useLogStatus } from "@/app/_client/use-log-status";
import { Badge } from "@/app/_components/badge";
import { Figures } from "@/app/_components/facts";
import { Loaded } from "@/app/_components/loaded";
import { Time } from "@/app/_components/time";
import type { Status } from "@/lib/client/monitor-types";

function State({ status: { alarms, resumedAt, verifiedAt } }: { status: Status }): ReactNode {
  // A wrong clock or a full disk doesn't break the log.
  const raised = alarms.flatMap((alarm) => ("cause" in alarm || alarm.resumedSince ? [] : alarm));
  if (raised.some(({ checker, brokenReason }) => checker !== "sealer" || brokenReason))
    return <Badge tone="bad">Broken</Badge>;
  if (raised.length > 0 || alarms.some(({ checker }) => checker === "disk"))
    return <Badge tone="bad">Not being sealed</Badge>;
  if (resumedAt.length > 0) return <Badge tone="warn">Resumed at {resumedAt.join(", ")}</Badge>;
  if (verifiedAt) return <Badge tone="good">Intact when verified</Badge>;
  return <Badge>{alarms.length > 0 ? "Not verified yet" : "No alarms"}</Badge>;
}

export function LogFigures(): ReactNode {
  return (
    <Loaded query={useLogStatus()}>
      {(status) => (
        <Figures
          figures={[
            ["The log", <State key="state" status={status} />],
            ["Entries", formatCount(status.entries)],
            ["Not sealed yet", formatCount(status.unsealed)],
            ["Last sealed", <Time key="sealed" value={status.sealedAt} fallback="Not yet" />],
            ["Last verified", <Time key="verified" value={status.verifiedAt} fallback="Not yet" />],
          ]}
        />
      )}
    </Loaded>
  );
}

import type { ReactNode } from "react";
import { formatCount } from "@/app/_client/format";
import { Badge } from "@/app/_components/badge";
import { Button } from "@/app/_components/button";
import { Card } from "@/app/_components/card";
import { Facts } from "@/app/_components/facts";
import { Time } from "@/app/_components/time";
import type { ClassReport } from "@/lib/client/types";
import { CLASS_NAMES, countedIn, keptFor } from "./class-names";
import { ShareBar } from "./share-bar";

function fateOfDue({ policy }: ClassReport): ReactNode {
  if (policy.legal_hold) return <Badge tone="warn">On hold: nothing is deleted</Badge>;
  if (policy.retention_days === null) return "Nothing falls due";
  return policy.auto_delete ? "Deleted automatically" : "Reported and kept";
}

type Props = { report: ClassReport; tier: string; onEdit?: () => void };

export function ClassCard({ report, tier, onEdit }: Props): ReactNode {
  const { data_class: dataClass, policy, last_purge: purge, privacy_exports: exports } = report;
  const waiting = report.waiting + (exports?.waiting ?? 0);
  const name = CLASS_NAMES[dataClass];
  const origin = dataClass === "audit" ? `the ${tier} tier's default` : "the default";
  return (
    <Card
      title={name}
      description={`Kept ${keptFor(policy.retention_days)}${policy.is_default ? `, ${origin}` : ""}`}
      action={
        onEdit && (
          <Button aria-label={`Edit ${name}`} onClick={onEdit}>
            Edit
          </Button>
        )
      }
    >
      <ShareBar report={report} />
      <Facts
        facts={[
          ["When due", fateOfDue(report)],
          [
            "Purge waits",
            waiting > 0 && `${formatCount(waiting)} due, and kept until a connector answers`,
          ],
          [
            "Privacy exports",
            exports &&
              exports.stored > 0 &&
              `${formatCount(exports.stored)} stored under this policy, ${formatCount(exports.due)} due, ${formatCount(exports.held)} held`,
          ],
          [
            "Oldest record",
            <Time key="oldest" value={report.oldest_record} fallback="None stored" />,
          ],
          [
            "Last purge",
            <span key="purge">
              <Time value={purge?.at} />
              {purge && `, ${countedIn(dataClass, purge.removed)} removed`}
            </span>,
          ],
        ]}
      />
    </Card>
  );
}

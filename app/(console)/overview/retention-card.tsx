import Link from "next/link";
import type { ReactNode } from "react";
import { counted } from "@/app/_client/format";
import { Card } from "@/app/_components/card";
import { Facts } from "@/app/_components/facts";
import { Time } from "@/app/_components/time";
import type { Overview } from "@/lib/client/types";
import { HoldSourcesNotice } from "../legal-holds/hold-sources";

const NAMED_HOLDS = 3;

export function RetentionCard({
  overview: { holds, nextPurge },
}: {
  overview: Overview;
}): ReactNode {
  const names = holds
    .slice(0, NAMED_HOLDS)
    .map(({ name }) => name)
    .join(", ");
  const more = holds.length > NAMED_HOLDS ? `, and ${holds.length - NAMED_HOLDS} more` : "";
  const periods = nextPurge.classes.map(
    ({ dataClass, days }) => `${dataClass} older than ${counted(days, "day")}`,
  );
  return (
    <Card title="Holds and purges">
      {holds.length > 0 && <HoldSourcesNotice />}
      <Facts
        facts={[
          [
            "Active holds",
            holds.length === 0 ? (
              "None"
            ) : (
              <Link key="holds" href="/legal-holds" prefetch={false} className="link">
                {names + more}
              </Link>
            ),
          ],
          [
            "Next purge",
            periods.length === 0 ? (
              "No policy deletes anything"
            ) : (
              <Time key="at" value={nextPurge.at} fallback="When a worker runs" />
            ),
          ],
          ["It removes", periods.join("; ")],
        ]}
      />
    </Card>
  );
}

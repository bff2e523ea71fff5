import type { ReactNode } from "react";
import type { Query } from "@/app/_client/api";
import { formatCount } from "@/app/_client/format";
import { useApi } from "@/app/_client/use-api";
import { Loaded } from "@/app/_components/loaded";
import { Notice } from "@/app/_components/notice";
import type { ClassReport } from "@/lib/client/types";
import { UnaskedNotice } from "../../legal-holds/hold-sources";
import { countedExports, countedIn, keptFor, whatIsDue } from "./class-names";
import { ShareBar } from "./share-bar";

export const PREVIEW = "/audit/retention/preview";

type Props = { query: Query; autoDelete: boolean };

function Verdict({ report, autoDelete }: { report: ClassReport; autoDelete: boolean }): ReactNode {
  const { data_class: dataClass, policy, due, stored, privacy_exports: exports } = report;
  const period = `Data is kept ${keptFor(policy.retention_days)}.`;
  const allDue = whatIsDue(report);
  if (allDue && autoDelete) {
    const purged = [
      due > 0 && `${formatCount(due)} of ${countedIn(dataClass, stored)}`,
      exports && exports.due > 0 && countedExports(exports.due),
    ];
    return (
      <Notice tone="warn" title={`This would purge ${purged.filter(Boolean).join(", and ")}`}>
        {period}
      </Notice>
    );
  }
  return (
    <Notice title="This would purge nothing now">
      {period} {allDue && `${allDue} would be reported as due, and kept.`}
    </Notice>
  );
}

/** What a policy that hasn't been saved would do to the data stored now. */
export function PolicyEffect({ query, autoDelete }: Props): ReactNode {
  const preview = useApi<ClassReport>(PREVIEW, { query });
  return (
    <div
      aria-busy={preview.isPlaceholderData}
      className="space-y-3 transition-opacity delay-200 aria-busy:opacity-50"
    >
      <Loaded query={preview}>
        {(report) => (
          <>
            <ShareBar report={report} />
            <Verdict report={report} autoDelete={autoDelete} />
            <UnaskedNotice sources={report.not_searched}>
              Some of what is counted as due may be held. A purge keeps all that might be until this
              source answers.
            </UnaskedNotice>
          </>
        )}
      </Loaded>
    </div>
  );
}

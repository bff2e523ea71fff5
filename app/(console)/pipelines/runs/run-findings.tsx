import type { ReactNode } from "react";
import { counted } from "@/app/_client/format";
import type { Run } from "@/lib/client/pipeline-types";
import { DETECTION_LIMITS, ExposureList } from "../findings";

/** Whether there is something to know before a completed run's rows are passed on. */
export function needsAttention({ status, exposed, examined, warnings }: Run): boolean {
  return status === "completed" && (!examined || exposed.length + warnings.length > 0);
}

/** What a completed run examined, and what it found. */
export function RunFindings({ run: { exposed, examined, warnings } }: { run: Run }): ReactNode {
  return (
    <div className="mt-1 space-y-1">
      {exposed.length > 0 && (
        <p className="text-warn">
          Looked personal and left untouched:{" "}
          <ExposureList
            fields={exposed.map(({ field }) => field)}
            found={examined?.found ?? []}
            total={examined?.exposedFields}
          />
        </p>
      )}
      {warnings.map((warning) => (
        <p key={warning} className="text-warn">
          {warning}
        </p>
      ))}
      {examined ? (
        <p className="text-muted text-xs/5">
          Every value that left was examined ({counted(examined.values, "value")})
          {exposed.length === 0 && ", and none looked personal"}. {DETECTION_LIMITS}
        </p>
      ) : (
        <p className="text-warn">
          An earlier version of Kairn made this run, and examined only 200 values of each field. Run
          the pipeline again to have all examined.
        </p>
      )}
    </div>
  );
}

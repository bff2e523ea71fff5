import { Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { api } from "@/app/_client/api";
import { counted, formatBytes, formatCount } from "@/app/_client/format";
import { useChange } from "@/app/_client/use-api";
import { Button } from "@/app/_components/button";
import { ConfirmDialog } from "@/app/_components/confirm-dialog";
import { inConsoleTerms } from "@/app/_components/import/options";
import { Progress } from "@/app/_components/progress";
import { Time } from "@/app/_components/time";
import type { Run } from "@/lib/client/pipeline-types";
import { describeTarget } from "../nodes";
import { DownloadButton } from "./download-button";
import { RunFindings } from "./run-findings";
import { isUnderWay, RunStatus } from "./run-status";

function describeCounts(run: Run): string {
  const { read, filtered, skipped, written } = run.counts;
  return [
    `${counted(read, "row")} read`,
    filtered > 0 && `${formatCount(filtered)} filtered out`,
    skipped > 0 && `${formatCount(skipped)} left out`,
    !isUnderWay(run) && `${formatCount(written)} written`,
  ]
    .filter(Boolean)
    .join(" · ");
}

export function RunRow({ run }: { run: Run }): ReactNode {
  const path = `/pipelines/runs/${run.id}`;
  const cancel = useChange(() => api("POST", `${path}/cancel`));
  const [isDeleting, setDeleting] = useState(false);
  const { output, progress, target } = run;
  const error = run.error ?? cancel.error?.message;
  return (
    <li className="flex flex-wrap items-center gap-x-4 gap-y-2 not-first:border-t px-4 py-3">
      <div className="wrap-anywhere min-w-0 flex-1 basis-72">
        <p className="flex flex-wrap items-center gap-x-2">
          <RunStatus run={run} />
          <span className="tabular-nums">{describeCounts(run)}</span>
        </p>
        <p className="text-muted text-xs/5">
          <Time value={run.createdAt} /> by {run.requestedBy} · {describeTarget(target)}
          {output && (
            <>
              {` · ${formatBytes(output.bytes)}, kept until `}
              <Time value={output.expiresAt} precision="day" />
            </>
          )}
          {!output &&
            run.status === "completed" &&
            target.type === "download" &&
            " · no longer stored"}
        </p>
        {run.status === "completed" && <RunFindings run={run} />}
        {error && <p className="mt-1 text-bad">{inConsoleTerms(error)}</p>}
      </div>
      {isUnderWay(run) && (
        <div className="flex items-center gap-3">
          <div className="w-44">
            <Progress
              label={run.status === "queued" ? "Waiting to start" : "Transforming"}
              share={progress === null ? undefined : progress / 100}
            />
          </div>
          <Button busy={cancel.isPending} onClick={() => cancel.mutate()}>
            Cancel run
          </Button>
        </div>
      )}
      {output && (
        <div className="flex items-center gap-2">
          <DownloadButton run={run} />
          <Button
            variant="quiet"
            icon={Trash2}
            aria-label="Delete output"
            onClick={() => setDeleting(true)}
          />
        </div>
      )}
      {isDeleting && (
        <ConfirmDialog
          title="Delete this output?"
          verb="Delete"
          change={() => api("DELETE", `${path}/download`)}
          onClose={() => setDeleting(false)}
        >
          <p>
            The stored file of {counted(run.counts.written, "row")} is removed. Copies that were
            downloaded stay.
          </p>
        </ConfirmDialog>
      )}
    </li>
  );
}

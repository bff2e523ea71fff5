import { Download, FileCheck2, Printer, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { api, apiUrl } from "@/app/_client/api";
import { useCan } from "@/app/_client/caller";
import { countedEntries, formatBytes, formatCount, formatTime } from "@/app/_client/format";
import { useChange } from "@/app/_client/use-api";
import { Badge } from "@/app/_components/badge";
import { Button, ButtonLink } from "@/app/_components/button";
import { ConfirmDialog } from "@/app/_components/confirm-dialog";
import { ErrorNotice } from "@/app/_components/notice";
import { Progress } from "@/app/_components/progress";
import { Time } from "@/app/_components/time";
import type { ExportJob } from "@/lib/client/types";
import { FORMATS } from "./formats";

export function isRunning({ status }: ExportJob): boolean {
  return status === "queued" || status === "processing";
}

function describePeriod({ start_date, end_date }: ExportJob): string {
  const [start, end] = [start_date, end_date].map((iso) => iso && formatTime(iso, "utcDay"));
  if (start) return end ? `${start} – ${end}` : `From ${start}`;
  return end ? `Until ${end}` : "All time";
}

function describeContents(job: ExportJob): string {
  const basis = job.format === "bundle" ? ", as recorded" : ", as occurred";
  return [
    describePeriod(job) + (job.start_date || job.end_date ? basis : ""),
    job.entry_count !== null && countedEntries(job.entry_count),
    job.size_bytes !== null && formatBytes(job.size_bytes),
    job.since_size && `for a checkpoint at entry ${formatCount(job.since_size)}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

type Props = { job: ExportJob; onStarted: () => void };

export function ExportRow({ job, onStarted }: Props): ReactNode {
  const canDelete = useCan("admin");
  const [isDeleting, setDeleting] = useState(false);
  const prove = useChange(
    () => api("POST", "/compliance/exports", { body: { ...job.proved_by } }),
    onStarted,
  );
  const { label } = FORMATS[job.format];
  const path = `/compliance/exports/${job.id}`;
  return (
    <li className="flex flex-wrap items-center gap-x-4 gap-y-2 not-first:border-t px-4 py-3">
      <div className="wrap-anywhere min-w-0 flex-1 basis-72">
        <p className="flex flex-wrap items-center gap-x-2">
          <span className="font-medium">{label}</span>
          <span className="text-muted">{describeContents(job)}</span>
          {job.status === "failed" && <Badge tone="bad">Failed</Badge>}
          {job.log_intact === false && <Badge tone="bad">The log failed verification</Badge>}
        </p>
        <p className="text-muted text-xs/5">
          <Time value={job.created_at} /> by {job.requested_by}
          {job.expires_at && (
            <>
              {" · kept until "}
              <Time value={job.expires_at} precision="day" />
            </>
          )}
        </p>
        {job.error && <p className="mt-1 text-bad">{job.error}</p>}
        <ErrorNotice error={prove.error} />
      </div>
      <div className="flex flex-wrap items-center gap-2">
        {isRunning(job) && (
          <div className="w-44">
            <Progress
              label={job.status === "queued" ? "Waiting to start" : "Writing"}
              share={job.progress / 100}
            />
          </div>
        )}
        {job.proved_by && (
          <Button
            icon={FileCheck2}
            title="Export the bundle that holds every entry of this export"
            busy={prove.isPending}
            onClick={() => prove.mutate()}
          >
            Bundle
          </Button>
        )}
        {job.has_report && (
          <ButtonLink download icon={Printer} href={apiUrl(`${path}/download`, { file: "report" })}>
            Report
          </ButtonLink>
        )}
        {job.status === "completed" && (
          <ButtonLink download icon={Download} href={apiUrl(`${path}/download`)}>
            Download
          </ButtonLink>
        )}
        {canDelete && (
          <Button
            variant="quiet"
            icon={Trash2}
            aria-label={`Delete ${label}`}
            onClick={() => setDeleting(true)}
          />
        )}
      </div>
      {isDeleting && (
        <ConfirmDialog
          title="Delete this export?"
          verb="Delete"
          change={() => api("DELETE", path)}
          onClose={() => setDeleting(false)}
        >
          <p className="font-medium">
            {label}: {describeContents(job)}
          </p>
          <p>The stored file is removed. The log, and copies that were downloaded, stay.</p>
        </ConfirmDialog>
      )}
    </li>
  );
}

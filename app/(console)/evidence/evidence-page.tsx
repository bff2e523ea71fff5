"use client";

import { FileCheck2, Plus } from "lucide-react";
import { type ReactNode, useEffect, useState } from "react";
import { useApi } from "@/app/_client/use-api";
import { useLogStatus } from "@/app/_client/use-log-status";
import { Button } from "@/app/_components/button";
import { Card } from "@/app/_components/card";
import { ConsolePage } from "@/app/_components/console-page";
import { EmptyState } from "@/app/_components/empty-state";
import { Loaded } from "@/app/_components/loaded";
import { Pager } from "@/app/_components/pager";
import type { ExportJob, PublishedCheckpoint } from "@/lib/client/types";
import { CheckingCard } from "./checking-card";
import { CheckpointCard } from "./checkpoint-card";
import { ExportRow, isRunning } from "./export-row";
import { LogFigures } from "./log-figures";
import { NewExportDialog } from "./new-export-dialog";

const LIMIT = 10;

export function EvidencePage(): ReactNode {
  const [isCreating, setCreating] = useState(false);
  const [page, setPage] = useState(1);
  const list = useApi<{ exports: ExportJob[]; total: number }>("/compliance/exports", {
    query: { limit: LIMIT, offset: (page - 1) * LIMIT },
    poll: (data) => (data?.exports.some(isRunning) ? 700 : false),
  });
  const checkpoint = useApi<PublishedCheckpoint>("/audit-logs/checkpoint", { poll: () => 15_000 });
  const bundle = list.data?.exports.find(
    ({ format, status }) => format === "bundle" && status === "completed",
  );

  // An export that found a break has raised the alarm, so the figures above must not lag behind it.
  const { refetch: readStatus } = useLogStatus();
  const finished = list.data?.exports.map((job) => job.completed_at).join();
  useEffect(() => {
    if (finished) void readStatus();
  }, [finished, readStatus]);

  function startExport(): void {
    setPage(1);
    setCreating(true);
  }

  return (
    <ConsolePage
      title="Evidence"
      description="Export a period for an audit, and check it without trusting this server."
      actions={
        <Button variant="primary" icon={Plus} onClick={startExport}>
          New export
        </Button>
      }
    >
      <LogFigures />
      <Loaded query={list}>
        {({ exports, total }) => (
          <Card title="Exports" flush>
            {total === 0 && (
              <EmptyState
                icon={FileCheck2}
                title="No exports yet"
                description="Start a new export for a verifiable bundle, SOC 2 evidence or a HIPAA access log. It stays here until it expires."
              />
            )}
            <ul>
              {exports.map((job) => (
                <ExportRow key={job.id} job={job} onStarted={() => setPage(1)} />
              ))}
            </ul>
            {(total > LIMIT || page > 1) && (
              <Pager
                page={page}
                limit={LIMIT}
                shown={exports.length}
                total={total}
                onPage={setPage}
              />
            )}
          </Card>
        )}
      </Loaded>
      <Loaded query={checkpoint}>
        {(latest) => (
          <div className="grid gap-4 xl:grid-cols-2">
            <CheckingCard keys={latest.verifierKeys} fileName={bundle?.file_name} />
            <CheckpointCard latest={latest} />
          </div>
        )}
      </Loaded>
      {isCreating && <NewExportDialog onClose={() => setCreating(false)} />}
    </ConsolePage>
  );
}

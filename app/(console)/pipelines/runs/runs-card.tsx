import { type ReactNode, useState } from "react";
import { useApi } from "@/app/_client/use-api";
import { Card } from "@/app/_components/card";
import { Loaded } from "@/app/_components/loaded";
import { Pager } from "@/app/_components/pager";
import type { Run } from "@/lib/client/pipeline-types";
import { RunRow } from "./run-row";
import { isUnderWay } from "./run-status";

const LIMIT = 3;

export function RunsCard({ pipelineId }: { pipelineId: string }): ReactNode {
  const [page, setPage] = useState(1);
  const list = useApi<{ runs: Run[]; total: number }>(`/pipelines/${pipelineId}/runs`, {
    query: { limit: LIMIT, offset: (page - 1) * LIMIT },
    poll: (data) => (data?.runs.some(isUnderWay) ? 700 : false),
  });
  return (
    <Card
      flush
      title="Runs"
      description="Erasing a person who may be in a stored download expires them all, and starts a run that is under way again."
    >
      <Loaded query={list}>
        {({ runs, total }) => (
          <>
            {total === 0 && <p className="p-4 text-muted">It has not run yet.</p>}
            <ul>
              {runs.map((run) => (
                <RunRow key={run.id} run={run} />
              ))}
            </ul>
            {total > LIMIT && (
              <Pager
                label="Runs"
                page={page}
                limit={LIMIT}
                shown={runs.length}
                total={total}
                onPage={setPage}
              />
            )}
          </>
        )}
      </Loaded>
    </Card>
  );
}

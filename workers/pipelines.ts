import { PIPELINE_JOB } from "@/lib/pipelines/runs/run";
import { failRun, runPipeline } from "@/lib/pipelines/runs/run-pipeline";
import { removeExpiredFiles } from "@/lib/pipelines/runs/stored-outputs";
import type { Job } from "@/lib/platform/jobs/run-jobs";
import { withTightHeap } from "@/lib/platform/tight-heap";

export const pipelineJobs: Job[] = [
  {
    kind: PIPELINE_JOB,
    storesFiles: true,
    run: (tenantId, runId) => withTightHeap(() => runPipeline(tenantId, runId)),
    giveUp: failRun,
  },
  { kind: "expire-pipeline-files", everySeconds: () => 3600, run: removeExpiredFiles },
];

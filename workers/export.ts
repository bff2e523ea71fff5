import { EXPORT_JOB } from "@/lib/evidence/exports/manage-exports";
import { failExport, runExport } from "@/lib/evidence/exports/run-export";
import type { Job } from "@/lib/platform/jobs/run-jobs";

export const exportJob: Job = {
  kind: EXPORT_JOB,
  storesFiles: true,
  run: runExport,
  giveUp: failExport,
};

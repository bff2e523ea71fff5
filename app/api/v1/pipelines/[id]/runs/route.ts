import { defineRoute } from "@/lib/http/define-route";
import { holdPipeline } from "@/lib/pipelines/manage-pipelines";
import { listRuns, RunList, RunQuery, startRun } from "@/lib/pipelines/runs/manage-runs";
import { Run } from "@/lib/pipelines/runs/run";
import { requireVersion } from "@/lib/platform/versions";

export const GET = defineRoute({
  summary: "List a pipeline's runs",
  permission: "admin",
  query: RunQuery,
  response: { 200: RunList },
  handler: ({ scope, tenant, id, query }) => listRuns(scope, tenant, id, query),
});

export const POST = defineRoute({
  summary: "Run a pipeline",
  permission: "admin",
  versioned: true,
  response: { 202: Run },
  async handler({ scope, tenant, actor, id, seen }) {
    requireVersion(seen, await holdPipeline(scope, tenant, id));
    return startRun(scope, tenant, actor, id);
  },
});

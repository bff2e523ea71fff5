import { defineRoute } from "@/lib/http/define-route";
import {
  changePipeline,
  deletePipeline,
  getPipeline,
  holdPipeline,
  Pipeline,
  PipelineChange,
} from "@/lib/pipelines/manage-pipelines";
import { requireVersion } from "@/lib/platform/versions";

export const GET = defineRoute({
  summary: "Read a pipeline",
  permission: "admin",
  response: { 200: Pipeline },
  handler: ({ scope, tenant, id }) => getPipeline(scope, tenant, id),
});

export const PATCH = defineRoute({
  summary: "Change a pipeline",
  permission: "admin",
  body: PipelineChange,
  versioned: true,
  response: { 200: Pipeline },
  async handler({ scope, tenant, actor, id, body, seen }) {
    requireVersion(seen, await holdPipeline(scope, tenant, id));
    return changePipeline(scope, tenant, actor, id, body);
  },
});

export const DELETE = defineRoute({
  summary: "Delete a pipeline with its runs",
  permission: "admin",
  response: { 200: Pipeline },
  handler: ({ scope, tenant, actor, id }) => deletePipeline(scope, tenant, actor, id),
});

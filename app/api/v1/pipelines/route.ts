import { z } from "zod";
import { defineRoute } from "@/lib/http/define-route";
import { pageAnswer } from "@/lib/http/large-answer";
import {
  createPipeline,
  listPipelines,
  NewPipeline,
  Pipeline,
} from "@/lib/pipelines/manage-pipelines";

export const GET = defineRoute({
  summary: "List the pipelines",
  permission: "admin",
  response: { 200: z.object({ pipelines: z.array(Pipeline) }) },
  handler: async (asker) => pageAnswer(asker, await listPipelines(asker.scope, asker.tenant)),
});

export const POST = defineRoute({
  summary: "Create a pipeline",
  permission: "admin",
  body: NewPipeline,
  response: { 201: Pipeline },
  handler: ({ scope, tenant, actor, body }) => createPipeline(scope, tenant, actor, body),
});

import { defineRoute } from "@/lib/http/define-route";
import { Draft, PREVIEW_LIMIT, Preview, previewPipeline } from "@/lib/pipelines/preview-pipeline";
import { inPreviewTurn } from "@/lib/pipelines/preview-turn";

export const POST = defineRoute({
  summary: "Preview a draft of a pipeline",
  permission: "admin",
  body: Draft,
  response: { 200: Preview },
  rateLimit: PREVIEW_LIMIT,
  scoped: false,
  handler: ({ tenant, actor, body }) =>
    inPreviewTurn(tenant, () => previewPipeline(tenant, actor, body)),
});

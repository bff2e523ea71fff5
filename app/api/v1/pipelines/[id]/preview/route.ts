import { defineRoute } from "@/lib/http/define-route";
import { PREVIEW_LIMIT, Preview, previewSaved } from "@/lib/pipelines/preview-pipeline";
import { inPreviewTurn } from "@/lib/pipelines/preview-turn";

export const POST = defineRoute({
  summary: "Preview a pipeline",
  permission: "admin",
  versioned: true,
  response: { 200: Preview },
  rateLimit: PREVIEW_LIMIT,
  scoped: false,
  handler: ({ tenant, actor, id, seen }) =>
    inPreviewTurn(tenant, () => previewSaved(tenant, actor, id, seen)),
});

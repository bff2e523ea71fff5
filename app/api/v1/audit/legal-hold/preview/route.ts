import { defineRoute } from "@/lib/http/define-route";
import { HoldReach } from "@/lib/retention/holds";
import { HoldPreview, previewHold } from "@/lib/retention/preview-hold";

export const POST = defineRoute({
  summary: "Show whom and what a legal hold would cover, without placing it",
  permission: "admin",
  body: HoldReach,
  response: { 200: HoldPreview },
  rateLimit: { limit: 120, seconds: 60 },
  scoped: false,
  handler: ({ tenant, body }) => previewHold(tenant, body),
});

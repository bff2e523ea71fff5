import { defineRoute } from "@/lib/http/define-route";
import { checkHealth, Health } from "@/lib/platform/health";

export const GET = defineRoute({
  summary: "Check that Kairn and its database answer, and that no disk is full",
  permission: "public",
  response: { 200: Health },
  handler: () => checkHealth(),
});

import { defineRoute } from "@/lib/http/define-route";
import { checkHealth, Health } from "@/lib/platform/health";

export const GET = defineRoute({
  summary: "Check that Kairn can store events, and report a full disk or a wrong clock",
  permission: "public",
  response: { 200: Health },
  handler: () => checkHealth(),
});

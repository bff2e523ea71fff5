import { defineRoute } from "@/lib/http/define-route";
import { checkHealth, Health } from "@/lib/platform/health";

export const GET = defineRoute({
  summary: "Check that events can be stored, whether or not they can be sealed",
  permission: "public",
  response: { 200: Health },
  handler: () => checkHealth(["database"]),
});

import { defineRoute } from "@/lib/http/define-route";
import { readStatus, Status } from "@/lib/monitor/status";

export const GET = defineRoute({
  summary: "Show the log's last seal, last verification and alarms",
  permission: "audit:read",
  response: { 200: Status },
  handler: ({ scope }) => readStatus(scope),
});

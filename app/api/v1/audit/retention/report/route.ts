import { defineRoute } from "@/lib/http/define-route";
import { RetentionReport, reportRetention } from "@/lib/retention/report";

export const GET = defineRoute({
  summary: "Report what is stored, due and held",
  permission: "policies:read",
  response: { 200: RetentionReport },
  scoped: false,
  handler: ({ tenant, principal }) =>
    reportRetention(tenant.id, principal.permissions.includes("admin")),
});

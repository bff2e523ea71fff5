import { defineRoute } from "@/lib/http/define-route";
import { shownTo, withFreshNames } from "@/lib/retention/names/refresh-names";
import { RetentionReport, reportRetention } from "@/lib/retention/report";

export const GET = defineRoute({
  summary: "Report what is stored, due and held",
  permission: "policies:read",
  response: { 200: RetentionReport },
  scoped: false,
  handler: ({ tenant, principal }) =>
    withFreshNames(tenant.id, (scope, notSearched) =>
      reportRetention(scope, shownTo(principal, notSearched)),
    ),
});

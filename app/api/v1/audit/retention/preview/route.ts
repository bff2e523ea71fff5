import { defineRoute } from "@/lib/http/define-route";
import { shownTo, withFreshNames } from "@/lib/retention/names/refresh-names";
import { ClassReport, PreviewQuery, previewPolicy } from "@/lib/retention/report";

export const GET = defineRoute({
  summary: "Count what a policy would purge, without saving it",
  permission: "policies:read",
  query: PreviewQuery,
  response: { 200: ClassReport },
  scoped: false,
  handler: ({ tenant, principal, query }) =>
    withFreshNames(tenant.id, (scope, notSearched) =>
      previewPolicy(scope, query, shownTo(principal, notSearched)),
    ),
});

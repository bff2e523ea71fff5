import { defineRoute } from "@/lib/http/define-route";
import { HoldSources } from "@/lib/retention/holds";
import { refreshForAnswer, shownTo } from "@/lib/retention/names/refresh-names";

export const GET = defineRoute({
  summary: "List the connectors that can't be asked for the names of held people",
  permission: "policies:read",
  response: { 200: HoldSources },
  scoped: false,
  handler: async ({ tenant, principal }) => ({
    not_searched: shownTo(principal, await refreshForAnswer(tenant.id)),
  }),
});

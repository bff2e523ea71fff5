import { InclusionByIdQuery, InclusionProof, proveInclusion } from "@/lib/evidence/prove";
import { defineRoute } from "@/lib/http/define-route";

// A URL's path can't hold the ids `.` and `..`, so this route takes the id as a parameter.
export const GET = defineRoute({
  summary: "Prove that an entry is in the log, whatever its id",
  permission: "audit:read",
  query: InclusionByIdQuery,
  response: { 200: InclusionProof },
  scoped: false,
  handler: ({ tenant, query }) => proveInclusion(tenant.id, query.id, query.size),
});

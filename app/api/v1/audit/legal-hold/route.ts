import { z } from "zod";
import { defineRoute } from "@/lib/http/define-route";
import {
  HoldQuery,
  LegalHold,
  listLegalHolds,
  NewLegalHold,
  PlacedHold,
  placeAndLookUp,
} from "@/lib/retention/holds";

export const GET = defineRoute({
  summary: "List legal holds",
  permission: "policies:read",
  query: HoldQuery,
  response: { 200: z.object({ holds: z.array(LegalHold) }) },
  handler: async ({ scope, tenant, query }) => ({
    holds: await listLegalHolds(scope, tenant, query.status),
  }),
});

export const POST = defineRoute({
  summary: "Place a legal hold",
  permission: "admin",
  body: NewLegalHold,
  response: { 201: PlacedHold },
  scoped: false,
  handler: ({ tenant, actor, body }) => placeAndLookUp(tenant, actor, body),
});

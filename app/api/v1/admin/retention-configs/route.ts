import { z } from "zod";
import { defineRoute } from "@/lib/http/define-route";
import { listPolicies, NewPolicy, Policy, setPolicy } from "@/lib/retention/policies";

export const GET = defineRoute({
  summary: "List retention policies",
  permission: "policies:read",
  response: { 200: z.array(Policy) },
  handler: ({ scope }) => listPolicies(scope),
});

export const POST = defineRoute({
  summary: "Set a data class's retention policy",
  permission: "admin",
  body: NewPolicy,
  versioned: true,
  response: { 200: Policy },
  handler: ({ scope, actor, body: { dataClass, ...terms }, seen }) =>
    setPolicy(scope, actor, dataClass, terms, seen),
});

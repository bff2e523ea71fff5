import { defineRoute } from "@/lib/http/define-route";
import {
  readSecurityPolicy,
  SecurityPolicy,
  ShownPolicy,
  setSecurityPolicy,
} from "@/lib/identity/security-policy";

export const GET = defineRoute({
  summary: "Show whether a second factor is required",
  permission: "policies:read",
  response: { 200: ShownPolicy },
  scoped: false,
  handler: ({ tenant }) => readSecurityPolicy(tenant),
});

export const PUT = defineRoute({
  summary: "Set whether a second factor is required",
  permission: "admin",
  body: SecurityPolicy,
  versioned: true,
  response: { 200: ShownPolicy },
  scoped: false,
  handler: ({ principal, actor, body, seen }) => setSecurityPolicy(principal, actor, body, seen),
});

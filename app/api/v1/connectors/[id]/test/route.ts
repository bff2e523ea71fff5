import { TestResult, testConnector } from "@/lib/connectors/inspect-connector";
import { defineRoute } from "@/lib/http/define-route";

export const POST = defineRoute({
  summary: "Test that a connector can be reached and its data map fits",
  permission: "admin",
  versioned: true,
  response: { 200: TestResult },
  rateLimit: { limit: 60, seconds: 60 },
  scoped: false,
  handler: ({ tenant, id, seen }) => testConnector(tenant, id, seen),
});

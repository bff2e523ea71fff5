import { defineRoute } from "@/lib/http/define-route";
import { testWebhook } from "@/lib/webhooks/outbound/manage-webhooks";
import { Delivery } from "@/lib/webhooks/outbound/schemas";

export const POST = defineRoute({
  summary: "Send a test to a webhook",
  permission: "admin",
  versioned: true,
  response: { 200: Delivery },
  rateLimit: { limit: 20, seconds: 60 },
  scoped: false,
  handler: ({ tenant, id, seen }) => testWebhook(tenant, id, seen),
});

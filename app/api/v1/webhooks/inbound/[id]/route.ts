import { Receipt } from "@/lib/audit/event";
import { defineRoute } from "@/lib/http/define-route";
import { deleteIntegration, Integration } from "@/lib/webhooks/inbound/integrations";
import { receiveDelivery } from "@/lib/webhooks/inbound/receive-delivery";

export const POST = defineRoute({
  summary: "Receive a signed delivery",
  permission: "public",
  upload: true,
  response: { 201: Receipt },
  rateLimit: { limit: 6000, seconds: 60 },
  handler: ({ id, request, bytes, memory }) => receiveDelivery(id, request.headers, bytes, memory),
});

export const DELETE = defineRoute({
  summary: "Delete an inbound webhook",
  permission: "admin",
  response: { 200: Integration },
  handler: ({ scope, actor, id }) => deleteIntegration(scope, actor, id),
});

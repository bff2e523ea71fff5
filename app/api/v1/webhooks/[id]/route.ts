import { defineRoute } from "@/lib/http/define-route";
import { findWebhook } from "@/lib/webhooks/outbound/list-webhooks";
import { changeWebhook, deleteWebhook } from "@/lib/webhooks/outbound/manage-webhooks";
import { Webhook, WebhookChange } from "@/lib/webhooks/outbound/schemas";

export const GET = defineRoute({
  summary: "Read a webhook",
  permission: "admin",
  response: { 200: Webhook },
  handler: ({ scope, tenant, id }) => findWebhook(scope, tenant, id),
});

export const PATCH = defineRoute({
  summary: "Change, pause or resume a webhook",
  permission: "admin",
  body: WebhookChange,
  versioned: true,
  response: { 200: Webhook },
  handler: ({ id, body, seen, ...caller }) => changeWebhook(caller, id, body, seen),
});

export const DELETE = defineRoute({
  summary: "Delete a webhook",
  permission: "admin",
  response: { 200: Webhook },
  handler: ({ id, ...caller }) => deleteWebhook(caller, id),
});

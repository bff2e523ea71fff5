import { defineRoute } from "@/lib/http/define-route";
import { RedactedTexts, redactTexts, Texts } from "@/lib/redaction/redact-texts";

export const POST = defineRoute({
  summary: "Redact text under the tenant's rules",
  permission: "events:write",
  body: Texts,
  response: { 200: RedactedTexts },
  scoped: false,
  handler: ({ tenant, body, memory }) => redactTexts(tenant, body, memory),
});

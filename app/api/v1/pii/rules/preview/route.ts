import { defineRoute } from "@/lib/http/define-route";
import { RedactedTexts, Trial, tryRules } from "@/lib/redaction/redact-texts";

export const POST = defineRoute({
  summary: "Try redaction rules without saving them",
  permission: "admin",
  body: Trial,
  response: { 200: RedactedTexts },
  scoped: false,
  handler: ({ tenant, body }) => tryRules(tenant, body),
});

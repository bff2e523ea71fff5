import { AiCall, RecordedCall, recordCall } from "@/lib/ai/calls/record-call";
import { defineRoute } from "@/lib/http/define-route";

export const POST = defineRoute({
  summary: "Record a model or agent call",
  permission: "events:write",
  body: AiCall,
  response: { 201: RecordedCall },
  scoped: false,
  handler: ({ tenant, actor, body, memory }) => recordCall(tenant, actor, body, memory),
});

import { AuditLog, logJson } from "@/lib/audit/audit-log";
import { findEntry } from "@/lib/audit/list-entries";
import { defineRoute } from "@/lib/http/define-route";
import { immutable } from "@/lib/http/immutable";
import { jsonAnswer } from "@/lib/http/large-answer";

export const GET = defineRoute({
  summary: "Read an audit entry",
  permission: "audit:read",
  response: { 200: AuditLog },
  handler: async ({ scope, id }) => jsonAnswer(logJson(await findEntry(scope, id))),
});

const refuse = immutable("GET");

export { refuse as PUT, refuse as PATCH, refuse as DELETE };

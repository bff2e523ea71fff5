import {
  ExportQuery,
  exportAsCsv,
  exportAsJson,
  JsonExport,
  openExport,
} from "@/lib/audit/export-entries";
import { checkExported } from "@/lib/evidence/exports/check-exported";
import { directSoc2, Soc2Document } from "@/lib/evidence/exports/direct-soc2";
import { VerifyAction, verifyAndReport } from "@/lib/evidence/monitor-log";
import { Verdict } from "@/lib/evidence/verdict";
import { defineRoute } from "@/lib/http/define-route";
import { streamed } from "@/lib/http/download";

const JSON_TYPE = "application/json";

export const GET = defineRoute({
  summary: "Export audit entries",
  permission: "audit:read",
  query: ExportQuery,
  response: { 200: JsonExport.or(Soc2Document) },
  downloads: ["text/csv"],
  rateLimit: { limit: 10, seconds: 60 },
  scoped: false,
  async handler({ tenant, actor, query }) {
    const window = await openExport(tenant, actor, query, checkExported(tenant.id));
    if (query.format === "soc2") {
      const document = await directSoc2(tenant.id, query, window);
      return new Response(document, { headers: { "Content-Type": JSON_TYPE } });
    }
    const fileName = `audit-log-${new Date().toISOString().slice(0, 10)}.csv`;
    const response =
      query.format === "csv"
        ? streamed(exportAsCsv(window), { contentType: "text/csv; charset=utf-8", fileName })
        : streamed(exportAsJson(window), { contentType: JSON_TYPE });
    response.headers.set("X-Total-Count", String(window.total));
    return response;
  },
});

export const POST = defineRoute({
  summary: "Verify the entries recorded in a period",
  permission: "audit:read",
  body: VerifyAction,
  response: { 200: Verdict },
  scoped: false,
  handler: ({ tenant, body }) => verifyAndReport(tenant.id, body),
});

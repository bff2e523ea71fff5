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
import { JSON_TYPE, largeAnswer } from "@/lib/http/large-answer";

export const GET = defineRoute({
  summary: "Export audit entries",
  permission: "audit:read",
  query: ExportQuery,
  response: { 200: JsonExport.or(Soc2Document) },
  downloads: ["text/csv"],
  rateLimit: { limit: 10, seconds: 60 },
  scoped: false,
  async handler(asker) {
    const { tenant, actor, query } = asker;
    const fileName = `audit-log-${new Date().toISOString().slice(0, 10)}.csv`;
    const csv = query.format === "csv" && { contentType: "text/csv; charset=utf-8", fileName };
    let total = 0;
    const response = await largeAnswer(
      asker,
      csv || { contentType: JSON_TYPE },
      async () => {
        const window = await openExport(tenant, actor, query, checkExported(tenant.id));
        total = window.total;
        if (query.format === "soc2") return directSoc2(tenant.id, query, window);
        return csv ? exportAsCsv(window) : exportAsJson(window);
      },
      query.format === "soc2" ? 8 : 1,
    );
    response.headers.set("X-Total-Count", String(total));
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

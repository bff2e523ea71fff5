import { z } from "zod";
import { FILES } from "@/lib/evidence/exports/export-request";
import { openDownload } from "@/lib/evidence/exports/manage-exports";
import { defineRoute } from "@/lib/http/define-route";
import { streamed } from "@/lib/http/download";

export const GET = defineRoute({
  summary: "Download an evidence export",
  permission: "audit:read",
  query: z.looseObject({
    file: z.enum(FILES, { error: "must be data or report" }).default("data"),
  }),
  response: { 200: z.unknown() },
  downloads: ["application/x-ndjson", "text/csv", "text/html"],
  async handler({ scope, tenant, actor, id, query }) {
    const { pieces, ...file } = await openDownload(scope, tenant, actor, id, query.file);
    return streamed(pieces, file);
  },
});

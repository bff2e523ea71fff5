import { batchOf, Ids, Paging, pageOf } from "@/lib/records/fields";
import { importRecords, RecordImportQuery, RecordImportResult } from "@/lib/records/import-records";
import type { RecordKind } from "@/lib/records/kinds";
import { addRecords, freeFields, listRecords } from "@/lib/records/timed-records";
import { defineRoute, type Route } from "./define-route";
import { pageAnswer } from "./large-answer";

// Interactions, decision traces and metrics have the same three operations.

const plural = (kind: RecordKind): string => kind.table.replace("_", " ");

export function listRoute(kind: RecordKind): Route {
  return defineRoute({
    summary: `List ${plural(kind)}`,
    permission: "admin",
    query: Paging,
    response: { 200: pageOf(kind.stored) },
    scoped: false,
    handler: async (asker) =>
      pageAnswer(asker, await listRecords(asker.tenant.id, kind, asker.query)),
  });
}

export function addRoute(kind: RecordKind): Route {
  return defineRoute({
    summary: `Store ${plural(kind)}`,
    permission: "events:write",
    body: batchOf(kind.schema),
    freeForm: freeFields(kind),
    response: { 201: Ids },
    handler: async ({ scope, actor, body }) => ({
      ids: (await addRecords(scope, actor, kind, body)).ids,
    }),
  });
}

export function importRoute(kind: RecordKind): Route {
  return defineRoute({
    summary: `Import a file of ${plural(kind)}`,
    permission: "events:write",
    query: RecordImportQuery,
    upload: true,
    response: { 200: RecordImportResult },
    scoped: false,
    handler: (upload) => importRecords(upload, kind),
  });
}

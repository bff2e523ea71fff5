import { selectEntries } from "@/lib/audit/entry-table";
import { discardExports, exportsWithData } from "@/lib/evidence/exports/manage-exports";
import { decodeText } from "@/lib/import/file/decode-text";
import { unpack } from "@/lib/import/file/unpack";
import { discardRuns, runsWithData } from "@/lib/pipelines/runs/stored-outputs";
import { expireUploads, openUpload } from "@/lib/pipelines/uploads";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { namesOf } from "@/lib/records/person";
import type { HeldClass } from "@/lib/retention/terms";
import { openManifest } from "../stored-export";
import { pseudonymsOf } from "../subject";
import type { Inquiry } from "./source";

/** A stored copy of data, finished or being made. */
export type Copy = {
  id: string;
  /** What a hold takes it for. */
  dataClass: HeldClass;
  period?: [from?: string | null, to?: string | null];
  /** Absent where it is certain to be the person's, or is still being written. */
  text?: () => AsyncIterable<string>;
  /** For one person's export: the names that they had when it was made. */
  names?: string[];
  /** All that it holds is still in the log, so it has nobody whom the log lacks. */
  repeatsLog?: boolean;
  /** The connector that it was read from. */
  connectorId?: string;
};

export type CopyKind = {
  table: string;
  /** Copies of one family come from the same data, so a person in one may be in all of them. */
  family: "requests" | "evidence" | "pipelines";
  list(scope: TenantScope, inquiry: Inquiry): Promise<Copy[]>;
  discard(scope: TenantScope, ids: string[]): Promise<unknown>;
};

async function* utf8Text(pieces: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  for await (const piece of pieces) yield decoder.decode(piece, { stream: true });
}

async function lastRemoval(scope: TenantScope): Promise<string> {
  const [notice] = await selectEntries(scope, {
    where: "removal IS NOT NULL",
    values: [],
    order: "seq DESC",
    limit: 1,
  });
  return notice?.timestamp ?? "";
}

/** Uploads come before runs, so that a run which starts again finds no file to read. */
export const COPY_KINDS: CopyKind[] = [
  {
    table: "dsar_exports",
    family: "requests",
    async list(scope, { tenant, subject }) {
      const hasSome = pseudonymsOf(tenant, subject);
      const rows = await scope.db.dsarExport.findMany({ where: { pseudonyms: { hasSome } } });
      return rows.map((row) => ({
        id: row.id,
        dataClass: "decisions",
        period: [row.createdAt.toISOString(), row.createdAt.toISOString()],
        names: namesOf(openManifest(tenant, row)?.subject ?? subject),
      }));
    },
    discard: (scope, ids) => scope.db.dsarExport.deleteMany({ where: { id: { in: ids } } }),
  },
  {
    table: "compliance_exports",
    family: "evidence",
    async list(scope, { tenant }) {
      const exports = await exportsWithData(scope, tenant);
      const removedAt = exports.length > 0 ? await lastRemoval(scope) : "";
      return exports.map(({ id, request, createdAt, read }) => ({
        id,
        dataClass: "audit",
        // A bundle's dates are times of recording, and a hold's are times of occurring.
        period: request.format === "bundle" ? [] : [request.start_date, request.end_date],
        text: read && (() => utf8Text(read())),
        repeatsLog: removedAt < createdAt.toISOString(),
      }));
    },
    discard: discardExports,
  },
  {
    table: "pipeline_uploads",
    family: "pipelines",
    async list(scope, { tenant }) {
      async function* textOf(id: string): AsyncGenerator<string> {
        yield* decodeText(unpack((await openUpload(tenant, id)).bytes, {}));
      }
      return (await scope.db.pipelineUpload.findMany()).map(({ id, label }) => ({
        id,
        dataClass: "customers",
        text: label ? () => textOf(id) : undefined,
      }));
    },
    discard: (scope, ids) => expireUploads(scope, { id: { in: ids } }),
  },
  {
    table: "pipeline_outputs",
    family: "pipelines",
    list: async (scope, { tenant }) =>
      (await runsWithData(scope, tenant)).map(({ id, source, read }) => ({
        id,
        dataClass: source.type === "records" ? source.dataClass : "customers",
        text: read && (() => utf8Text(read())),
        connectorId: "connectorId" in source ? source.connectorId : undefined,
      })),
    discard: discardRuns,
  },
];

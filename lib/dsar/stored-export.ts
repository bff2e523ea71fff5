import type { JsonObject } from "@/lib/ledger/json";
import type { DsarExport } from "@/lib/platform/database/generated/client";
import { type FileTables, readStoredFile } from "@/lib/platform/stored-files";
import { type Cell, decryptCell, type Tenant } from "@/lib/platform/tenant";

export const DSAR_TABLES: FileTables = { owners: "dsar_exports", chunks: "dsar_export_chunks" };

/** What one source wrote, under the attempt that finished it. */
export type Part = {
  file: string;
  run: string;
  bytes: number;
  connector?: { id: string; name: string };
};

/** Says which pieces make up an export. An encrypted one ends as a single part. */
export type Manifest = {
  subject: { ids: string[]; emails: string[] };
  parts: Part[];
  /** The members that come before the parts. It is there once the export is whole. */
  heading?: { requestId: string; exportedAt: string; notSearched?: JsonObject[] };
};

export const manifestCell = (id: string): Cell => ["dsar_exports", id, "manifest"];

export function openManifest(tenant: Tenant, { id, manifest }: DsarExport): Manifest | undefined {
  return manifest ? decryptCell<Manifest>(tenant, manifestCell(id), manifest) : undefined;
}

export function readPart(
  tenant: Tenant,
  ownerId: string,
  { file, run, bytes }: Part,
): AsyncGenerator<Uint8Array> {
  return readStoredFile({ tables: DSAR_TABLES, tenant, ownerId, run, file }, bytes);
}

const opened = (members: object): string => JSON.stringify(members).slice(0, -1);

/** The export as one JSON document. */
export async function* assemble(
  tenant: Tenant,
  id: string,
  { heading, subject, parts }: Manifest,
): AsyncGenerator<string | Uint8Array> {
  yield opened({ ...heading, subject });
  for (const part of parts.filter(({ connector }) => !connector)) {
    yield ",\n";
    yield* readPart(tenant, id, part);
  }
  yield ',\n"connectors":[';
  for (const [at, part] of parts.filter(({ connector }) => connector).entries()) {
    yield `${at > 0 ? "," : ""}\n${opened({ ...part.connector })},`;
    yield* readPart(tenant, id, part);
    yield "}";
  }
  yield "]}\n";
}

import { randomBytes } from "node:crypto";
import { z } from "zod";
import { type Actor, SYSTEM } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { MAX_FILE_BYTES } from "@/lib/import/file/unpack";
import { recentExpiryTime } from "@/lib/platform/clock/reading";
import { config } from "@/lib/platform/config";
import type { PipelineUpload, Prisma } from "@/lib/platform/database/generated/client";
import { type TenantScope, withTenantScope } from "@/lib/platform/database/tenant-scope";
import { DAY_MS } from "@/lib/platform/dates";
import { invalid, isProblem, notFound, Problem } from "@/lib/platform/problem";
import {
  FileWriter,
  readStoredFile,
  type StoredFile,
  SupersededError,
} from "@/lib/platform/stored-files";
import { type Cell, decryptCell, encryptCell, type Tenant } from "@/lib/platform/tenant";
import { type FileContent, readFile } from "./sources/read-file";

const ENTITY = "pipeline_upload";
const TABLES = { owners: "pipeline_uploads", chunks: "pipeline_upload_chunks" };
const MAX_UPLOADS = 100;
// An upload is written once, so all have the same attempt.
const RUN = "upload";

export const UploadQuery = z.object({
  name: z
    .string()
    .max(255, "must be at most 255 characters")
    .default("upload")
    .describe("The file's name, for the console"),
});

export const Upload = z.object({
  id: z.string(),
  name: z.string(),
  bytes: z.int(),
  createdAt: z.string(),
  expiresAt: z.string(),
});
export type Upload = z.infer<typeof Upload>;

const labelCell = (id: string): Cell => [TABLES.owners, id, "label"];
const fileOf = (tenant: Tenant, ownerId: string): StoredFile => ({
  tables: TABLES,
  tenant,
  ownerId,
  run: RUN,
  file: "data",
});
const usable = (): Prisma.PipelineUploadWhereInput => ({
  label: { not: null },
  expiresAt: { gt: recentExpiryTime() },
});

export function expiryFromNow(): Date {
  return new Date(Date.now() + config().EXPORT_TTL_DAYS * DAY_MS);
}

function describe(tenant: Tenant, { id, label, createdAt, expiresAt }: PipelineUpload): Upload {
  const { name, bytes } = decryptCell<{ name: string; bytes: number }>(
    tenant,
    labelCell(id),
    label ?? new Uint8Array(),
  );
  return {
    id,
    name,
    bytes,
    createdAt: createdAt.toISOString(),
    expiresAt: expiresAt.toISOString(),
  };
}

function contentOf(tenant: Tenant, id: string, size: number): FileContent {
  let taken = 0;
  async function* bytes(): AsyncGenerator<Uint8Array> {
    for await (const piece of readStoredFile(fileOf(tenant, id), size)) {
      taken += piece.length;
      yield piece;
    }
  }
  return { bytes: bytes(), share: () => taken / size };
}

async function store(
  tenant: Tenant,
  id: string,
  bytes: AsyncIterable<Uint8Array>,
): Promise<number> {
  const writer = new FileWriter(fileOf(tenant, id));
  let size = 0;
  for await (const piece of bytes) {
    size += piece.length;
    if (size > MAX_FILE_BYTES)
      throw new Problem(413, "file_too_large", "The file is over the limit of 5 GiB.");
    await writer.write(piece);
  }
  await writer.close();
  // What is no table at all is refused now. An encoding can still be named in the source.
  await readFile(contentOf(tenant, id, size), {}, async () => {}).catch((error) => {
    if (!isProblem(error) || error.code !== "unknown_encoding") throw error;
  });
  return size;
}

/** The row comes first, so that an erasure also finds a file that is still arriving. */
export async function createUpload(
  tenant: Tenant,
  actor: Actor,
  name: string,
  content: AsyncIterable<Uint8Array>,
): Promise<Upload> {
  const id = `upl_${randomBytes(12).toString("hex")}`;
  await withTenantScope(tenant.id, async (scope) => {
    if ((await scope.db.pipelineUpload.count({ where: usable() })) >= MAX_UPLOADS)
      throw new Problem(409, "limit_reached", `The limit is ${MAX_UPLOADS} uploads. Delete one.`);
    const times = { createdAt: new Date(), expiresAt: expiryFromNow() };
    await scope.db.pipelineUpload.create({ data: { tenantId: tenant.id, id, run: RUN, ...times } });
  });
  try {
    const bytes = await store(tenant, id, content);
    return await withTenantScope(tenant.id, async (scope) => {
      const label = encryptCell(tenant, labelCell(id), { name, bytes });
      const [row] = await scope.db.pipelineUpload.updateManyAndReturn({
        where: { id },
        data: { label },
      });
      if (!row) throw new SupersededError("The upload is gone");
      await recordAction(scope, actor, {
        action: "create",
        entityType: ENTITY,
        entityId: id,
        verbatim: { bytes },
      });
      return describe(tenant, row);
    });
  } catch (error) {
    const { count } = await withTenantScope(tenant.id, (scope) =>
      scope.db.pipelineUpload.deleteMany({ where: { id } }),
    );
    if (count > 0) throw error;
    throw new Problem(
      409,
      "upload_erased",
      "An erasure removed the file while it arrived. Send one without that person.",
    );
  }
}

export async function listUploads(scope: TenantScope, tenant: Tenant): Promise<Upload[]> {
  const rows = await scope.db.pipelineUpload.findMany({
    where: usable(),
    orderBy: { createdAt: "desc" },
  });
  return rows.map((row) => describe(tenant, row));
}

export async function requireUpload(scope: TenantScope, id: string): Promise<PipelineUpload> {
  const row = await scope.db.pipelineUpload.findFirst({ where: { id, ...usable() } });
  if (row) return row;
  const message = "names a file that has expired, or was deleted or erased; upload it again";
  throw invalid([{ path: "source.uploadId", message }]);
}

export async function openUpload(tenant: Tenant, id: string): Promise<FileContent> {
  const row = await withTenantScope(tenant.id, (scope) => requireUpload(scope, id));
  return contentOf(tenant, id, describe(tenant, row).bytes);
}

export async function deleteUpload(
  scope: TenantScope,
  tenant: Tenant,
  actor: Actor,
  id: string,
): Promise<Upload> {
  const row = await scope.db.pipelineUpload.findFirst({ where: { id, ...usable() } });
  if (!row) throw notFound("Upload");
  await scope.db.pipelineUpload.deleteMany({ where: { id } });
  await recordAction(scope, actor, { action: "delete", entityType: ENTITY, entityId: id });
  return describe(tenant, row);
}

export async function expireUploads(
  scope: TenantScope,
  where: Prisma.PipelineUploadWhereInput,
): Promise<void> {
  const ids = (await scope.db.pipelineUpload.findMany({ where })).map(({ id }) => id);
  await scope.db.pipelineUpload.deleteMany({ where: { id: { in: ids } } });
  for (const entityId of ids)
    await recordAction(scope, SYSTEM, { action: "expire", entityType: ENTITY, entityId });
}

import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { Problem } from "@/lib/platform/problem";
import type { Tenant } from "@/lib/platform/tenant";
import { describeRequest, findRequest, REQUEST_ENTITY } from "./request";
import { assemble, openManifest, readPart } from "./stored-export";

export type OpenedExport = {
  pieces: AsyncGenerator<string | Uint8Array>;
  fileName: string;
  encrypted: boolean;
};

export async function openExport(
  scope: TenantScope,
  tenant: Tenant,
  actor: Actor,
  id: string,
): Promise<OpenedExport> {
  const { requestType, status, subjectId } = describeRequest(tenant, await findRequest(scope, id));
  if (requestType !== "export")
    throw new Problem(404, "not_found", "Download is only available for export requests");
  if (status !== "completed")
    throw new Problem(
      409,
      "export_not_ready",
      `The request is ${status}, so its export isn't ready.`,
    );
  const row = await scope.db.dsarExport.findFirst({ where: { id } });
  const manifest = row ? openManifest(tenant, row) : undefined;
  if (!manifest?.heading) {
    throw new Problem(
      404,
      "not_found",
      "export payload is no longer stored: it aged out, or its subject was erased",
    );
  }
  await recordAction(scope, actor, {
    action: "download",
    entityType: REQUEST_ENTITY,
    entityId: id,
  });
  const envelope = manifest.parts.find(({ file }) => file === "envelope");
  return {
    pieces: envelope ? readPart(tenant, id, envelope) : assemble(tenant, id, manifest),
    fileName: `dsar-export-${subjectId}-${manifest.heading.exportedAt.slice(0, 10)}.json`,
    encrypted: envelope !== undefined,
  };
}

import { randomUUID } from "node:crypto";
import { pseudonym } from "@/lib/audit/redaction-rules";
import { toJson } from "@/lib/ledger/json";
import { type TenantScope, withTenantScope } from "@/lib/platform/database/tenant-scope";
import { Problem } from "@/lib/platform/problem";
import { FileWriter, type Output, SupersededError } from "@/lib/platform/stored-files";
import { decryptCell, encryptCell } from "@/lib/platform/tenant";

import type { Attempt, LastStep } from "./attempt";
import { notSearchedIn } from "./counts";
import { encryptEnvelope } from "./envelope";
import { listLateConnectors, readSources } from "./progress";
import { cellOf } from "./request";
import {
  assemble,
  DSAR_TABLES,
  type Manifest,
  manifestCell,
  openManifest,
  type Part,
} from "./stored-export";
import { pseudonymsOf, resolveSubject } from "./subject";

/** Takes the export's row for this attempt, and returns what earlier ones finished. */
function takeOver({ tenant, request }: Attempt, run: string): Promise<Manifest | undefined> {
  return withTenantScope(tenant.id, async (scope) => {
    const { id } = request;
    const [open] = await scope.sql(
      "SELECT FROM dsar_requests WHERE tenant_id = $1 AND id = $2 AND status = 'processing' FOR SHARE",
      [tenant.id, id],
    );
    if (!open) throw new SupersededError("The request has ended");
    const row = await scope.db.dsarExport.upsert({
      where: { tenantId_id: { tenantId: tenant.id, id } },
      create: {
        tenantId: tenant.id,
        id,
        run,
        pseudonyms: [pseudonym(tenant, request.subjectId)],
        createdAt: new Date(),
      },
      update: { run },
    });
    return openManifest(tenant, row);
  });
}

/** Stores the manifest, and drops every piece that it doesn't list. */
async function saveManifest(
  scope: TenantScope,
  { tenant, request }: Attempt,
  run: string,
  manifest: Manifest,
): Promise<void> {
  const { id } = request;
  const { count } = await scope.db.dsarExport.updateMany({
    where: { id, run },
    data: {
      manifest: encryptCell(tenant, manifestCell(id), toJson(manifest)),
      pseudonyms: pseudonymsOf(tenant, manifest.subject),
    },
  });
  if (count === 0) throw new SupersededError("The export is no longer this attempt's");
  await scope.sql(
    "DELETE FROM dsar_export_chunks WHERE tenant_id = $1 AND owner_id = $2 AND run || file <> ALL($3)",
    [tenant.id, id, manifest.parts.map((part) => part.run + part.file)],
  );
}

/** Writes a part for each source that has none yet. The last step makes the export whole. */
export async function exportSubject(attempt: Attempt): Promise<LastStep | undefined> {
  const { tenant, row, request, authority, reach } = attempt;
  const run = randomUUID();
  const earlier = await takeOver(attempt, run);
  const { subject, failures } = await resolveSubject(tenant, request, reach.connectors);
  for (const [id, problem] of failures) await attempt.fail(id, problem);

  const names = { ids: subject.ids, emails: subject.emails };
  const isSamePerson = JSON.stringify(earlier?.subject) === JSON.stringify(names);
  const manifest: Manifest = {
    subject: names,
    parts: earlier && isSamePerson ? earlier.parts : [],
  };
  const save = (): Promise<void> =>
    withTenantScope(tenant.id, (scope) => saveManifest(scope, attempt, run, manifest));
  async function writePart(file: string, write: (output: Output) => Promise<void>): Promise<Part> {
    const writer = new FileWriter({ tables: DSAR_TABLES, tenant, ownerId: request.id, run, file });
    await write(writer);
    await writer.close();
    return { file, run, bytes: writer.bytes };
  }

  await save();
  for (const source of reach.sources) {
    await attempt.visit(source, async (progress) => {
      const { id, name, type } = source;
      if (!manifest.parts.some(({ file }) => file === id)) {
        await progress.mark("processing");
        const part = await writePart(id, async (output) =>
          progress.show(
            await source.write({ tenant, subject, settings: authority.settings }, output),
          ),
        );
        manifest.parts.push(type === "kairn" ? part : { ...part, connector: { id, name } });
        await save();
      }
      if ((await progress.read()).status !== "completed") await progress.mark("completed");
    });
  }
  if (attempt.failures.size > 0) return undefined;

  const sources = await withTenantScope(tenant.id, async (scope) => {
    await listLateConnectors(scope, request.id);
    return readSources(scope, request.id);
  });
  manifest.heading = {
    requestId: request.id,
    exportedAt: new Date().toISOString(),
    notSearched: notSearchedIn(sources),
  };
  if (!request.encrypted) return (scope) => saveManifest(scope, attempt, run, manifest);
  if (!row.exportKey)
    throw new Problem(
      409,
      "key_missing",
      "The export's key is no longer stored. Open a new request.",
    );
  const key = Buffer.from(
    decryptCell<string>(tenant, cellOf(row.id, "export_key"), row.exportKey),
    "hex",
  );
  const envelope = await writePart("envelope", async (output) => {
    for await (const piece of encryptEnvelope(key, assemble(tenant, request.id, manifest)))
      await output.write(piece);
  });
  return (scope) => saveManifest(scope, attempt, run, { ...manifest, parts: [envelope] });
}

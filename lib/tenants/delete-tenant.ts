import { rm } from "node:fs/promises";
import path from "node:path";
import { z } from "zod";
import { forgetCompiledRules } from "@/lib/audit/compiled-rules";
import { lockHead } from "@/lib/audit/head";
import { checkpointFolder, readStoredNote, writeOutsideNote } from "@/lib/evidence/checkpoints";
import { logOrigin, logSigner } from "@/lib/evidence/log-keys";
import { lockSealing } from "@/lib/evidence/seal-log";
import type { Principal } from "@/lib/identity/principal";
import { canonicalJson } from "@/lib/ledger/canonical-json";
import { signNote } from "@/lib/ledger/signed-note";
import { countRows } from "@/lib/platform/database/count-rows";
import type { DueJob } from "@/lib/platform/database/lookups";
import { type TenantScope, withTenantScope } from "@/lib/platform/database/tenant-scope";
import { dropCalls } from "@/lib/platform/jobs/queue";
import { log } from "@/lib/platform/log";
import { invalid, Problem } from "@/lib/platform/problem";
import { rateLimiter } from "@/lib/platform/rate-limit";
import { guardRemoval } from "@/lib/retention/guard-removal";
import { checkedRules } from "@/lib/retention/rules";
import { removeTenantMail } from "./remove-mail";

export const Confirmation = z.strictObject({
  confirm: z.string({ error: "must be the tenant's name" }),
});

export const Holdings = z.object({
  name: z.string(),
  rows: z.record(z.string(), z.int()).describe("For each table"),
});
export type Holdings = z.infer<typeof Holdings>;

export const Deletion = z.object({
  deleted: z.literal(true),
  record: z.string().describe("A signed note, of which the operator keeps a copy"),
  verifierKey: z.string(),
  remains: z
    .array(z.string())
    .describe("What is kept outside the database and couldn't be removed. The operator must"),
});
export type Deletion = z.infer<typeof Deletion>;

const DELETION_MS = 60 * 60_000;

/** The tables are read from the schema, so none can be forgotten. */
export async function countTenantRows(scope: TenantScope): Promise<Holdings["rows"]> {
  const tables = await scope.sql<{ name: string }>(
    "SELECT t::text AS name FROM kairn_tenant_tables() t ORDER BY 1",
  );
  const rows: Holdings["rows"] = {};
  for (const { name } of tables) rows[name] = await countRows(scope, name);
  return rows;
}

async function deleteRows(
  scope: TenantScope,
  { credential }: Principal,
  confirm: string,
): Promise<[Omit<Deletion, "remains">, DueJob[]]> {
  const { tenantId } = scope;
  const { tenant, covers, logged } = await checkedRules(scope);
  if (confirm !== tenant.name)
    throw invalid([{ path: "confirm", message: "must be the tenant's name, exactly" }]);
  if (covers.length > 0) {
    const names = covers.map(({ name }) => `"${name}"`).join(", ");
    throw new Problem(
      409,
      "legal_hold",
      `A tenant can't be deleted while a hold is active: ${names}.`,
    );
  }
  await lockSealing(scope);
  const head = await lockHead(scope);
  if (head?.rules !== logged.digest)
    throw new Problem(409, "rules_disagree", "The log's head changed. Nothing was deleted.");

  const deletedAt = new Date();
  const facts = {
    origin: logOrigin(tenantId),
    deletedAt: deletedAt.toISOString(),
    credential,
    entries: head.seq,
    lastHash: head.hash,
    checkpoint: (await readStoredNote(scope))?.note ?? null,
    rows: await countTenantRows(scope),
  };
  const signer = logSigner(tenantId);
  const record = signNote(`kairn-tenant-deletion-v1\n${canonicalJson(facts)}\n`, signer);
  const jobs = await scope.sql<DueJob>(
    `SELECT tenant_id AS "tenantId", kind, subject, run_at AS "runAt" FROM jobs WHERE tenant_id = $1`,
    [tenantId],
  );
  await scope.sql("SELECT set_config('kairn.removal', 'tenant', true)");
  await scope.db.tenant.deleteMany();
  await scope.sql("INSERT INTO tenant_deletions VALUES ($1, $2, $3)", [
    deletedAt,
    record,
    signer.key.text,
  ]);
  return [{ deleted: true, record, verifierKey: signer.key.text }, jobs];
}

/** Removes every row of the tenant, its data key among them, in one transaction. */
export async function deleteTenant(principal: Principal, confirm: string): Promise<Deletion> {
  const { id } = principal.tenant;
  const [deletion, jobs] = await guardRemoval(id, () =>
    withTenantScope(id, (scope) => deleteRows(scope, principal, confirm), {
      timeoutMs: DELETION_MS,
    }),
  );
  log.info("A tenant was deleted", { tenantId: id });
  forgetCompiledRules();
  const outside: Record<string, () => Promise<unknown>> = {
    "the log's last checkpoint": async () => {
      await writeOutsideNote(id, deletion.record, `deleted-${Date.now()}`);
      await rm(path.join(checkpointFolder(id), "checkpoint"), { force: true });
    },
    "mail in the outbox": () => removeTenantMail(id),
    "rate limit counters": () => rateLimiter().forget(id),
    "queued jobs": () => dropCalls(jobs),
  };
  const remains = await Promise.all(
    Object.entries(outside).map(async ([what, remove]) => {
      try {
        await remove();
        return [];
      } catch (error) {
        log.warn("A trace of a deleted tenant remains", { tenantId: id, what, error });
        return what;
      }
    }),
  );
  return { ...deletion, remains: remains.flat() };
}

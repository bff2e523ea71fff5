import { z } from "zod";
import { SYSTEM } from "@/lib/audit/actor";
import { appendDraft, draftAction } from "@/lib/audit/record-action";
import { guardRemoval } from "@/lib/retention/guard-removal";
import { HoldWatch } from "@/lib/retention/names/hold-watch";
import { forEveryTenant, Sweep } from "@/lib/retention/purge-all";
import type { Batch, Purged } from "@/lib/retention/purge-batch";
import { inBatches, refuseIfWaiting } from "@/lib/retention/purge-tenant";
import { isExportHeld } from "./aging-exports";

export const ExportSweep = Sweep.extend({ purged: z.int().describe("Stored exports") });

const EXPORTS_IN_BATCH = 50;

async function purgeBatch(
  { scope, rules, expiry, authority }: Batch,
  after = "",
): Promise<Purged<string>> {
  const { tenant } = rules;
  const due = await scope.db.dsarExport.findMany({
    where: { id: { gt: after }, createdAt: { lt: expiry.cutoff } },
    orderBy: { id: "asc" },
    take: EXPORTS_IN_BATCH,
  });
  const free = due.filter((row) => !isExportHeld(rules, row));
  const requests = free.map(({ id }) => id);
  if (requests.length > 0) {
    await scope.db.dsarExport.deleteMany({ where: { id: { in: requests } } });
    const verbatim = { count: requests.length, requests, cutoff: expiry.cutoff, authority };
    const draft = draftAction(tenant, SYSTEM, {
      action: "purge",
      entityType: "dsar_export",
      verbatim,
    });
    await appendDraft(scope, { ...draft, underRules: rules.logged.digest });
  }
  return { removed: requests.length, next: due.at(-1)?.id };
}

/**
 * Stored exports age out with the class `decisions`. The requests themselves stay. It adds to
 * `counts` as it goes, and a refusal is thrown.
 */
export async function purgeExports(tenantId: string, counts = { purged: 0 }): Promise<number> {
  const awaited = await guardRemoval(tenantId, () =>
    inBatches<string>(new HoldWatch(tenantId), "decisions", async (batch, after) => {
      const result = await purgeBatch(batch, after);
      counts.purged += result.removed;
      return result;
    }),
  );
  refuseIfWaiting(tenantId, awaited);
  return counts.purged;
}

export async function purgeAllExports(): Promise<z.infer<typeof ExportSweep>> {
  const counts = { purged: 0 };
  const sweep = await forEveryTenant((tenantId) => purgeExports(tenantId, counts));
  return { ...sweep, ...counts };
}

import type { DsarExport } from "@/lib/platform/database/generated/client";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import type { Cover } from "@/lib/retention/cover";
import type { Expiry } from "@/lib/retention/due";
import type { Shares } from "@/lib/retention/report";
import type { Rules } from "@/lib/retention/rules";
import { openManifest } from "./stored-export";
import { SubjectHolds } from "./subject-holds";

// A request's stored export counts as a record of the class `decisions`, dated when it was made.

const EXPORTS_IN_PAGE = 500;

export function isExportHeld(rules: Rules, row: DsarExport): boolean {
  if (rules.covers.length === 0) return false;
  const subject = openManifest(rules.tenant, row)?.subject ?? { ids: [], emails: [] };
  const madeAt = row.createdAt.toISOString();
  return new SubjectHolds(rules, subject).on("decisions", madeAt, madeAt) !== undefined;
}

export async function countAgingExports(
  scope: TenantScope,
  rules: Rules,
  inDoubt: Cover[],
  expiry: Expiry | undefined,
): Promise<Shares> {
  const shares = { stored: 0, due: 0, held: 0, waiting: 0 };
  for (let after: string | undefined = ""; after !== undefined; ) {
    const rows: DsarExport[] = await scope.db.dsarExport.findMany({
      where: { id: { gt: after } },
      orderBy: { id: "asc" },
      take: EXPORTS_IN_PAGE,
    });
    for (const row of rows) {
      shares.stored += 1;
      if (isExportHeld(rules, row)) shares.held += 1;
      else if (expiry && row.createdAt.toISOString() < expiry.cutoff) {
        shares.due += 1;
        if (isExportHeld({ ...rules, covers: inDoubt }, row)) shares.waiting += 1;
      }
    }
    after = rows.at(-1)?.id;
  }
  return shares;
}

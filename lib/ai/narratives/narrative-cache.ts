import { readExpiryTime, recentExpiryTime } from "@/lib/platform/clock/reading";
import { type TenantScope, withTenantScope } from "@/lib/platform/database/tenant-scope";
import { DAY_MS } from "@/lib/platform/dates";
import { type Cell, decryptCell, encryptCell, type Tenant } from "@/lib/platform/tenant";

export type CacheKey = { traceId: string; mode: string; model: string; inputHash: string };

export const NARRATIVE_LIFETIME_MS = 7 * DAY_MS;

const cellOf = ({ traceId, inputHash }: CacheKey): Cell => [
  "narratives",
  `${traceId}/${inputHash}`,
  "text",
];

export async function readNarrative(
  scope: TenantScope,
  tenant: Tenant,
  key: CacheKey,
): Promise<string | undefined> {
  const where = { ...key, expiresAt: { gt: recentExpiryTime() } };
  const row = await scope.db.narrative.findFirst({ where });
  return row ? decryptCell<string>(tenant, cellOf(key), row.text) : undefined;
}

export async function storeNarrative(
  scope: TenantScope,
  tenant: Tenant,
  key: CacheKey,
  narrative: string,
): Promise<void> {
  const text = encryptCell(tenant, cellOf(key), narrative);
  const data = {
    tenantId: tenant.id,
    ...key,
    text,
    expiresAt: new Date(Date.now() + NARRATIVE_LIFETIME_MS),
  };
  await scope.db.narrative.deleteMany({ where: key });
  await scope.db.narrative.createMany({ data, skipDuplicates: true });
}

export async function removeExpiredNarratives(tenantId: string): Promise<void> {
  const where = { expiresAt: { lte: await readExpiryTime() } };
  await withTenantScope(tenantId, (scope) => scope.db.narrative.deleteMany({ where }));
}

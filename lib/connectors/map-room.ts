import { getHeapStatistics } from "node:v8";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { Problem } from "@/lib/platform/problem";

/** A privacy request or a hold opens all of a tenant's maps, and parsed they take many times their size. */
const PART_OF_HEAP = 1 / 32;

/**
 * Call it under the connectors' lock, before a connector's map is written. A map that doesn't grow
 * always has room, so a tenant that is over the limit can still edit its maps.
 */
export async function requireRoomForMap(scope: SqlScope, id: string, bytes: number): Promise<void> {
  const [{ own, total } = { own: 0, total: 0 }] = await scope.sql<{ own: number; total: number }>(
    `SELECT coalesce(sum(octet_length(data_map)) FILTER (WHERE id = $2), 0)::float8 AS own,
            coalesce(sum(octet_length(data_map)), 0)::float8 AS total
     FROM connectors WHERE tenant_id = $1`,
    [scope.tenantId, id],
  );
  const most = getHeapStatistics().heap_size_limit * PART_OF_HEAP;
  if (bytes <= own || total - own + bytes <= most) return;
  const detail = `The data maps would together be over ${Math.floor(most / 2 ** 20)} MiB, which is all that Kairn's heap has room for. Make a map smaller, or give Kairn a larger heap.`;
  throw new Problem(409, "limit_reached", detail);
}

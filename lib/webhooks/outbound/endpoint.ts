import { config } from "@/lib/platform/config";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { deriveKey, hmacHex } from "@/lib/platform/encryption";
import { type Cell, decryptCell, encryptCell, type Tenant } from "@/lib/platform/tenant";
import { versionOf } from "@/lib/platform/versions";
import type { EventType, Format } from "../terms";
import type { EntryFilter } from "./schemas";

export type Endpoint = {
  id: string;
  name: string;
  format: Format;
  target: Uint8Array;
  events: EventType[];
  filter: EntryFilter;
  paused: boolean;
  secretVersion: number;
  cursorSeq: number;
  /** As PostgreSQL spells it. */
  cursorTime: string;
  batchSize: number;
  failures: number;
};

export type Target = { url: string; token: string | null };

export const ENDPOINT_COLUMNS = `id, name, format, target, events, filter, paused, failures,
  secret_version AS "secretVersion", cursor_seq AS "cursorSeq", cursor_time::text AS "cursorTime",
  batch_size AS "batchSize"`;

/** Whoever changes an endpoint, its cursor or its batch holds this lock. Announcing needs none. */
export async function lockEndpoint(scope: SqlScope, id: string): Promise<Endpoint | undefined> {
  const [endpoint] = await scope.sql<Endpoint>(
    `SELECT ${ENDPOINT_COLUMNS} FROM webhooks WHERE tenant_id = $1 AND id = $2 FOR NO KEY UPDATE`,
    [scope.tenantId, id],
  );
  return endpoint;
}

/** `assignments` is SQL, whose parameters count from `$3`. */
export async function updateEndpoint(
  scope: SqlScope,
  id: string,
  assignments: string,
  values: unknown[] = [],
): Promise<void> {
  await scope.sql(`UPDATE webhooks SET ${assignments} WHERE tenant_id = $1 AND id = $2`, [
    scope.tenantId,
    id,
    ...values,
  ]);
}

export function forgetFailures(scope: SqlScope, id: string): Promise<void> {
  return updateEndpoint(scope, id, "failures = 0, last_error = NULL");
}

/** Of its settings alone: deliveries move the cursor all the time. */
export function endpointVersion(endpoint: Endpoint): string {
  const { id, name, target, events, filter, paused, secretVersion } = endpoint;
  return versionOf(id, name, target, events, filter, paused, secretVersion);
}

const targetCell = (id: string): Cell => ["webhooks", id, "target"];

export function sealTarget(tenant: Tenant, id: string, target: Target): Buffer {
  return encryptCell(tenant, targetCell(id), target);
}

export function openTarget(tenant: Tenant, { id, target }: Endpoint): Target {
  return decryptCell<Target>(tenant, targetCell(id), target);
}

/** Derived and never stored, so a copy of the database can't sign a delivery. */
export function endpointSecret(tenantId: string, { id, secretVersion }: Endpoint): string {
  const key = deriveKey(config().secrets.WEBHOOK_SIGNING_SECRET, "webhook-endpoints");
  return `whsec_${hmacHex(key, JSON.stringify([tenantId, id, secretVersion]))}`;
}

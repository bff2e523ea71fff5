import { randomBytes } from "node:crypto";
import type { Json, JsonObject } from "@/lib/ledger/json";
import { JsonText, valueJson } from "@/lib/ledger/json-text";
import { lockForTenant, type SqlScope } from "./database/sql-scope";
import { wrappingKey } from "./deployment";
import { decrypt, deriveKey, encrypt } from "./encryption";
import { Problem, unknownTenant } from "./problem";

/** A tenant's row, as read for one request or job. Each feature parses its own `settings`. */
export type Tenant = { id: string; name: string; settings: JsonObject; dataKey: Uint8Array };

const TENANT_COLUMNS = `tenant_id AS id, name, settings, data_key AS "dataKey"`;

export async function findTenant(scope: SqlScope): Promise<Tenant | undefined> {
  const [tenant] = await scope.sql<Tenant>(
    `SELECT ${TENANT_COLUMNS} FROM tenants WHERE tenant_id = $1`,
    [scope.tenantId],
  );
  return tenant;
}

export async function readTenant(scope: SqlScope): Promise<Tenant> {
  const tenant = await findTenant(scope);
  if (!tenant) throw unknownTenant("The tenant no longer exists.");
  return tenant;
}

/** Reads the tenant, and keeps others from changing its settings until the transaction ends. */
export async function holdSettings(scope: SqlScope): Promise<Tenant> {
  await lockForTenant(scope, "settings");
  return readTenant(scope);
}

/** Replaces one member of the settings, and returns the tenant as it was. */
export async function changeSetting(scope: SqlScope, name: string, value: Json): Promise<Tenant> {
  const before = await holdSettings(scope);
  await scope.sql(
    "UPDATE tenants SET settings = settings || jsonb_build_object($2::text, $3::jsonb) WHERE tenant_id = $1",
    [scope.tenantId, name, JSON.stringify(value)],
  );
  return before;
}

function dataKeyBinding(tenantId: string): string {
  return `tenants/${tenantId}/data-key`;
}

/** A new data key, wrapped for storage in the tenant's row. */
export function newDataKey(tenantId: string): Buffer<ArrayBuffer> {
  return encrypt(wrappingKey(), randomBytes(32), dataKeyBinding(tenantId));
}

function unwrapDataKey(tenant: Tenant): Buffer {
  return decrypt(wrappingKey(), tenant.dataKey, dataKeyBinding(tenant.id));
}

export function rewrapDataKey(tenant: Tenant, key: Uint8Array): Buffer {
  return encrypt(key, unwrapDataKey(tenant), dataKeyBinding(tenant.id));
}

const derivedKeys = new WeakMap<Tenant, Map<string, Buffer>>();

/** A key for one purpose under the tenant's data key. It is gone when the tenant's row is. */
export function tenantKey(tenant: Tenant, purpose: string): Buffer {
  const keys = derivedKeys.get(tenant) ?? new Map<string, Buffer>();
  const key = keys.get(purpose) ?? deriveKey(unwrapDataKey(tenant), purpose);
  derivedKeys.set(tenant, keys.set(purpose, key));
  return key;
}

/** Where a value is stored. It decrypts nowhere else. */
export type Cell = [table: string, row: string, column: string];

export function encryptCell(
  tenant: Tenant,
  cell: Cell,
  value: Json | JsonText,
): Buffer<ArrayBuffer> {
  return encrypt(
    tenantKey(tenant, "cells"),
    valueJson(value),
    JSON.stringify([tenant.id, ...cell]),
  );
}

export function decryptCell<T extends Json>(tenant: Tenant, cell: Cell, sealed: Uint8Array): T {
  return decryptCellText(tenant, cell, sealed).toJSON() as T;
}

/** The value, unparsed. Only `encryptCell` can have written it, so it needs no check. */
export function decryptCellText(tenant: Tenant, cell: Cell, sealed: Uint8Array): JsonText {
  try {
    const binding = JSON.stringify([tenant.id, ...cell]);
    return new JsonText(decrypt(tenantKey(tenant, "cells"), sealed, binding).toString());
  } catch {
    const [table, , column] = cell;
    throw new Problem(
      409,
      "undecryptable",
      `A value in ${table}.${column} was changed in the database, and can't be decrypted.`,
    );
  }
}

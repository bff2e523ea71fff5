import { randomUUID } from "node:crypto";
import type { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { columnOf, isoTime } from "@/lib/audit/entry-table";
import { recordAction } from "@/lib/audit/record-action";
import { countRows } from "@/lib/platform/database/count-rows";
import { parameters } from "@/lib/platform/database/parameters";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { IDS_IN_ENTRY, type Page, type Paging } from "./fields";
import type { NewRecord, RecordKind, StoredRecord } from "./kinds";

/** Stores records, all or none. `added` leaves out those whose id was there already. */
export async function addRecords(
  scope: SqlScope,
  actor: Actor,
  kind: RecordKind,
  records: NewRecord[],
): Promise<{ ids: string[]; added: number }> {
  const rows = records.map((record) => ({ ...record, id: record.id ?? randomUUID() }));
  const fields = Object.entries(kind.fields);
  const inserted = await scope.sql<{ id: string }>(
    `INSERT INTO ${kind.table} (tenant_id, id, customer_id, occurred_at, created_at, ${fields.map(([field]) => columnOf(field))})
     SELECT $1, id, "customerId", coalesce("occurredAt", $3), $3, ${fields.map(([field]) => `"${field}"`)}
     FROM json_to_recordset($2) AS sent (id text, "customerId" text, "occurredAt" timestamptz, ${fields.map(([field, type]) => `"${field}" ${type}`)})
     ORDER BY id COLLATE "C" ON CONFLICT DO NOTHING RETURNING id`,
    [scope.tenantId, JSON.stringify(rows), new Date()],
  );
  if (inserted.length > 0) {
    const ids = inserted.slice(0, IDS_IN_ENTRY).map(({ id }) => id);
    await recordAction(scope, actor, {
      action: "create",
      entityType: kind.entityType,
      entityId: inserted.length === 1 ? ids[0] : undefined,
      metadata: { count: inserted.length, ids },
    });
  }
  return { ids: rows.map(({ id }) => id), added: inserted.length };
}

/** `clause` is SQL: a condition, then any ordering and limit. */
export function selectRecords(
  scope: SqlScope,
  kind: RecordKind,
  clause: string,
  values: unknown[],
): Promise<StoredRecord[]> {
  const own = Object.keys(kind.fields).map((field) => `${columnOf(field)} AS "${field}"`);
  return scope.sql<StoredRecord>(
    `SELECT id, customer_id AS "customerId", ${own}, ${isoTime("occurred_at")} AS "occurredAt", ${isoTime("created_at")} AS "createdAt"
     FROM ${kind.table} WHERE tenant_id = $1 AND ${clause}`,
    [scope.tenantId, ...values],
  );
}

export async function listRecords(
  scope: SqlScope,
  kind: RecordKind,
  query: z.output<typeof Paging>,
): Promise<Page<StoredRecord>> {
  const { customerId, limit, offset } = query;
  const { values, bind } = parameters();
  const where = customerId ? `customer_id IN (${customerId.map(bind)})` : "true";
  const clause = `${where} ORDER BY occurred_at DESC, id DESC LIMIT ${limit} OFFSET ${offset}`;
  return {
    data: await selectRecords(scope, kind, clause, values),
    total: await countRows(scope, kind.table, where, values),
  };
}

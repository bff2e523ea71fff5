import { randomUUID } from "node:crypto";
import type { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { columnOf, isoTime } from "@/lib/audit/entry-table";
import { recordAction } from "@/lib/audit/record-action";
import type { Json } from "@/lib/ledger/json";
import { type JsonText, objectJson } from "@/lib/ledger/json-text";
import { storedJson } from "@/lib/ledger/stored-json";
import { countRows } from "@/lib/platform/database/count-rows";
import { briefly, type Listing, openListing } from "@/lib/platform/database/listing";
import { parameters } from "@/lib/platform/database/parameters";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { mapInSlices } from "@/lib/platform/give-way";
import { inGroups } from "@/lib/platform/in-groups";
import { type JsonPage, jsonPage } from "@/lib/platform/json-page";
import { IDS_IN_ENTRY, type Paging, STATEMENT_CHARACTERS } from "./fields";
import type { NewRecord, RecordKind, StoredRecord } from "./kinds";

/** The fields that may hold any JSON. */
export function freeFields(kind: RecordKind): string[] {
  return Object.keys(kind.fields).filter((field) => kind.fields[field] === "json");
}

/** Stores records, all or none. `added` leaves out those whose id was there already. */
export async function addRecords(
  scope: SqlScope,
  actor: Actor,
  kind: RecordKind,
  records: NewRecord[],
): Promise<{ ids: string[]; added: number }> {
  const rows = records.map((record) => ({ ...record, id: record.id ?? randomUUID() }));
  const fields = Object.entries(kind.fields);
  const insert = `INSERT INTO ${kind.table} (tenant_id, id, customer_id, occurred_at, created_at, ${fields.map(([field]) => columnOf(field))})
     SELECT $1, id, "customerId", coalesce("occurredAt", $3), $3, ${fields.map(([field]) => `"${field}"`)}
     FROM json_to_recordset($2) AS sent (id text, "customerId" text, "occurredAt" timestamptz, ${fields.map(([field, type]) => `"${field}" ${type}`)})
     ON CONFLICT DO NOTHING RETURNING id`;
  // Rows are locked in the order of their ids, so batches can't deadlock.
  const ordered = rows.toSorted((a, b) => (a.id < b.id ? -1 : Number(a.id > b.id)));
  const texts = await mapInSlices(ordered, objectJson);
  const inserted: { id: string }[] = [];
  const now = new Date();
  for (const group of inGroups(texts, (text) => text.length, STATEMENT_CHARACTERS)) {
    inserted.push(
      ...(await scope.sql<{ id: string }>(insert, [scope.tenantId, `[${group}]`, now])),
    );
  }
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

function columnsOf(kind: RecordKind, jsonAs: "json" | "text"): string {
  const own = Object.entries(kind.fields).map(
    ([field, type]) => `${columnOf(field)}::${type === "json" ? jsonAs : type} AS "${field}"`,
  );
  return `id, customer_id AS "customerId", ${own}, ${isoTime("occurred_at")} AS "occurredAt", ${isoTime("created_at")} AS "createdAt"`;
}

/** For a few records, since their JSON is parsed. `clause` is SQL: a condition, then any limit. */
export function selectRecords(
  scope: SqlScope,
  kind: RecordKind,
  clause: string,
  values: unknown[],
): Promise<StoredRecord[]> {
  return scope.sql<StoredRecord>(
    `SELECT ${columnsOf(kind, "json")} FROM ${kind.table} WHERE tenant_id = $1 AND ${clause}`,
    [scope.tenantId, ...values],
  );
}

/** The part of a `Listing` that is the same for all records of a kind. `recordJson` takes its rows. */
export function recordsOf(kind: RecordKind): Pick<Listing, "table" | "columns" | "bytes"> {
  const sizes = ["customerId", ...Object.keys(kind.fields)].map(
    (field) => `coalesce(octet_length(${columnOf(field)}::text), 0)`,
  );
  return { table: kind.table, columns: columnsOf(kind, "text"), bytes: sizes.join(" + ") };
}

/** A record as the API shows it, from a row whose JSON fields are text. */
export function recordJson(kind: RecordKind, row: StoredRecord): string {
  const shown: Record<string, Json | JsonText> = { ...row };
  for (const field of freeFields(kind)) shown[field] = storedJson(row[field] as string | null);
  return objectJson(shown);
}

export function listRecords(
  tenantId: string,
  kind: RecordKind,
  { customerId, limit, offset }: z.output<typeof Paging>,
): Promise<JsonPage> {
  const { values, bind } = parameters();
  const where = customerId ? `customer_id IN (${customerId.map(bind)})` : "true";
  const order = "occurred_at DESC, id DESC";
  const listing = { ...recordsOf(kind), where, values, order, limit, offset };
  return briefly(tenantId, async (scope) => {
    const listed = await openListing<StoredRecord>(scope, listing, ["id", "id"]);
    const total = await countRows(scope, kind.table, where, values);
    return jsonPage("data", listed, (row) => recordJson(kind, row), { total });
  });
}

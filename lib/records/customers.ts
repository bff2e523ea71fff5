import { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { pseudonym } from "@/lib/audit/redaction-rules";
import { Email, normalizeEmail } from "@/lib/identity/users";
import { isJsonObject, type Json, type JsonObject } from "@/lib/ledger/json";
import { countRows } from "@/lib/platform/database/count-rows";
import { parameters } from "@/lib/platform/database/parameters";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { hmacHex } from "@/lib/platform/encryption";
import { AnyJson, anyOf } from "@/lib/platform/fields";
import { decryptCell, encryptCell, type Tenant, tenantKey } from "@/lib/platform/tenant";
import {
  NO_VERSION,
  requireVersion,
  staleVersion,
  Version,
  versionOf,
} from "@/lib/platform/versions";
import { CustomerId, IDS_IN_ENTRY, type Page, Paging, withinSize } from "./fields";

export const NewCustomer = z
  .strictObject({
    customerId: CustomerId,
    email: z
      .string({ error: "must be text" })
      .trim()
      .refine((email) => Email.safeParse(email).success, "must be an email address")
      .nullish(),
    name: z.string({ error: "must be text" }).max(500, "must be at most 500 characters").nullish(),
    attributes: AnyJson.refine(
      (value) => value === null || isJsonObject(value),
      "must be an object",
    ).optional(),
  })
  .check(withinSize)
  .describe("A field that is left out keeps its value, and null clears it");
export type NewCustomer = z.output<typeof NewCustomer>;

export const Customer = z.object({
  customerId: z.string(),
  email: z.string().nullable(),
  name: z.string().nullable(),
  attributes: AnyJson,
  createdAt: z.string(),
  updatedAt: z.string(),
});
export type Customer = z.infer<typeof Customer>;

export const ListedCustomer = Customer.extend({ version: Version });
export type ListedCustomer = z.infer<typeof ListedCustomer>;

export const CustomerQuery = Paging.extend({
  email: anyOf(z.string().max(320)).optional().describe("In any letter case"),
});

const FIELDS = ["email", "name", "attributes"] as const;
type Field = (typeof FIELDS)[number];
type Row = Record<Field, Buffer | null> & { customerId: string; createdAt: Date; updatedAt: Date };

export function emailIndex(tenant: Tenant, email: string): string {
  return hmacHex(tenantKey(tenant, "customer-email"), normalizeEmail(email));
}

/** Each field is encrypted alone, so that one can change without reading the others. */
function toColumns(tenant: Tenant, customer: NewCustomer): JsonObject {
  const { customerId, email } = customer;
  const sealed = FIELDS.map((field): [string, Json] => {
    const value = customer[field];
    return [
      field,
      value == null
        ? null
        : encryptCell(tenant, ["customers", customerId, field], value).toString("hex"),
    ];
  });
  const given = FIELDS.filter((field) => customer[field] !== undefined);
  return {
    id: customerId,
    index: email ? emailIndex(tenant, email) : null,
    given,
    ...Object.fromEntries(sealed),
  };
}

// The sub-select is how the update learns which fields this row gave.
const UPSERT = `
  WITH sent AS MATERIALIZED (
    SELECT * FROM json_to_recordset($2)
      AS sent (id text, index text, given text[], email text, name text, attributes text)
  )
  INSERT INTO customers AS old (tenant_id, customer_id, email, email_index, name, attributes, created_at, updated_at)
  SELECT $1, id, decode(email, 'hex'), index, decode(name, 'hex'), decode(attributes, 'hex'), $3, $3
  FROM sent ORDER BY id COLLATE "C"
  ON CONFLICT (tenant_id, customer_id) DO UPDATE
  SET (email, email_index, name, attributes, updated_at) = (
    SELECT CASE WHEN 'email' = ANY(given) THEN excluded.email ELSE old.email END,
           CASE WHEN 'email' = ANY(given) THEN excluded.email_index ELSE old.email_index END,
           CASE WHEN 'name' = ANY(given) THEN excluded.name ELSE old.name END,
           CASE WHEN 'attributes' = ANY(given) THEN excluded.attributes ELSE old.attributes END,
           excluded.updated_at
    FROM sent WHERE sent.id = excluded.customer_id
  )
  RETURNING xmax = 0 AS created`;

/** Returns how many of them are new. Rows are locked in the order of their ids, so batches can't deadlock. */
export async function upsertCustomers(
  scope: SqlScope,
  tenant: Tenant,
  actor: Actor,
  customers: NewCustomer[],
): Promise<number> {
  const merged = new Map<string, NewCustomer>();
  for (const customer of customers)
    merged.set(customer.customerId, { ...merged.get(customer.customerId), ...customer });
  const columns = [...merged.values()].map((customer) => toColumns(tenant, customer));
  const rows = await scope.sql<{ created: boolean }>(UPSERT, [
    tenant.id,
    JSON.stringify(columns),
    new Date(),
  ]);
  const created = rows.filter((row) => row.created).length;
  // The entry can never be erased, so it names customers only by pseudonym.
  const ids = [...merged.keys()].slice(0, IDS_IN_ENTRY).map((id) => pseudonym(tenant, id));
  await recordAction(scope, actor, {
    action: "upsert",
    entityType: "customer",
    entityId: merged.size === 1 ? ids[0] : undefined,
    verbatim: { count: merged.size, created, ids },
  });
  return created;
}

function describe(tenant: Tenant, row: Row): Customer {
  const open = <T extends Json>(field: Field): T | null =>
    row[field] && decryptCell<T>(tenant, ["customers", row.customerId, field], row[field]);
  return {
    customerId: row.customerId,
    email: open<string>("email"),
    name: open<string>("name"),
    attributes: open("attributes"),
    createdAt: row.createdAt.toISOString(),
    updatedAt: row.updatedAt.toISOString(),
  };
}

const versionOfRow = (row: Row): string =>
  versionOf(row.customerId, row.createdAt, ...FIELDS.map((field) => row[field]));

/**
 * Saves one customer, unless they were changed or erased since `seen` was read. With `NO_VERSION`
 * it only adds.
 */
export async function saveSeenCustomer(
  scope: SqlScope,
  tenant: Tenant,
  actor: Actor,
  customer: NewCustomer,
  seen: string,
): Promise<void> {
  const [row] = await selectRows(scope, "customer_id = $2 FOR UPDATE", [customer.customerId]);
  requireVersion(seen, { version: row ? versionOfRow(row) : NO_VERSION });
  const created = await upsertCustomers(scope, tenant, actor, [customer]);
  // There was no row to lock, and another request has added one since.
  if (!row && created === 0) throw staleVersion();
}

function selectRows(scope: SqlScope, clause: string, values: unknown[]): Promise<Row[]> {
  return scope.sql<Row>(
    `SELECT customer_id AS "customerId", email, name, attributes, created_at AS "createdAt", updated_at AS "updatedAt"
     FROM customers WHERE tenant_id = $1 AND ${clause}`,
    [scope.tenantId, ...values],
  );
}

export async function selectCustomers(
  scope: SqlScope,
  tenant: Tenant,
  clause: string,
  values: unknown[],
): Promise<Customer[]> {
  return (await selectRows(scope, clause, values)).map((row) => describe(tenant, row));
}

export function customersById(scope: SqlScope, tenant: Tenant, ids: string[]): Promise<Customer[]> {
  return selectCustomers(scope, tenant, "customer_id = ANY($2) ORDER BY customer_id", [ids]);
}

export async function listCustomers(
  scope: SqlScope,
  tenant: Tenant,
  query: z.output<typeof CustomerQuery>,
): Promise<Page<ListedCustomer>> {
  const { customerId, email, limit, offset } = query;
  const { values, bind } = parameters();
  const where = [
    customerId ? `customer_id IN (${customerId.map(bind)})` : "true",
    email ? `email_index IN (${email.map((one) => bind(emailIndex(tenant, one)))})` : "true",
  ].join(" AND ");
  const rows = await selectRows(
    scope,
    `${where} ORDER BY customer_id LIMIT ${limit} OFFSET ${offset}`,
    values,
  );
  const data = rows.map((row) => ({ ...describe(tenant, row), version: versionOfRow(row) }));
  return { data, total: await countRows(scope, "customers", where, values) };
}

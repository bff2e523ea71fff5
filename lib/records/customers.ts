import { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { pseudonym } from "@/lib/audit/redaction-rules";
import { Email, normalizeEmail } from "@/lib/identity/users";
import { isJsonObject, type Json, type JsonObject } from "@/lib/ledger/json";
import { JsonText, objectJson } from "@/lib/ledger/json-text";
import { countRows } from "@/lib/platform/database/count-rows";
import { briefly, openListing } from "@/lib/platform/database/listing";
import { parameters } from "@/lib/platform/database/parameters";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { hmacHex } from "@/lib/platform/encryption";
import { AnyJson, anyOf } from "@/lib/platform/fields";
import { mapInSlices } from "@/lib/platform/give-way";
import { inGroups } from "@/lib/platform/in-groups";
import { type JsonPage, jsonPage } from "@/lib/platform/json-page";
import {
  decryptCell,
  decryptCellText,
  encryptCell,
  type Tenant,
  tenantKey,
} from "@/lib/platform/tenant";
import {
  NO_VERSION,
  requireVersion,
  staleVersion,
  Version,
  versionOf,
} from "@/lib/platform/versions";
import { CustomerId, IDS_IN_ENTRY, Paging, STATEMENT_CHARACTERS, withinSize } from "./fields";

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
      (value) =>
        value instanceof JsonText ? value.text[0] === "{" : value === null || isJsonObject(value),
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
export type CustomerRow = Record<Field, Buffer | null> & {
  customerId: string;
  createdAt: Date;
  updatedAt: Date;
};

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
  const ordered = [...merged.values()].sort((a, b) =>
    Buffer.compare(Buffer.from(a.customerId), Buffer.from(b.customerId)),
  );
  const texts = await mapInSlices(ordered, (one) => JSON.stringify(toColumns(tenant, one)));
  const now = new Date();
  let created = 0;
  for (const group of inGroups(texts, (text) => text.length, STATEMENT_CHARACTERS)) {
    const rows = await scope.sql<{ created: boolean }>(UPSERT, [tenant.id, `[${group}]`, now]);
    created += rows.filter((row) => row.created).length;
  }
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

/** A customer whose attributes are left as text. `objectJson` writes it. */
export type UnparsedCustomer = Omit<Customer, "attributes"> & { attributes: JsonText | null };

export function describeCustomer(tenant: Tenant, row: CustomerRow): UnparsedCustomer {
  const { customerId, email, name, attributes } = row;
  return {
    customerId,
    email: email && decryptCell<string>(tenant, ["customers", customerId, "email"], email),
    name: name && decryptCell<string>(tenant, ["customers", customerId, "name"], name),
    attributes:
      attributes && decryptCellText(tenant, ["customers", customerId, "attributes"], attributes),
    createdAt: row.createdAt.toISOString(),
    updatedAt: row.updatedAt.toISOString(),
  };
}

const versionOfRow = (row: CustomerRow): string =>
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

const SMALL_COLUMNS = `customer_id AS "customerId", email, name, created_at AS "createdAt", updated_at AS "updatedAt"`;

/** The part of a `Listing` that is the same for all of customers. Its rows are `CustomerRow`s. */
export const CUSTOMERS = {
  table: "customers",
  columns: `${SMALL_COLUMNS}, attributes`,
  bytes: ["customer_id", ...FIELDS]
    .map((column) => `coalesce(octet_length(${column}), 0)`)
    .join(" + "),
  order: "customer_id",
};

function selectRows(
  scope: SqlScope,
  clause: string,
  values: unknown[],
  columns = CUSTOMERS.columns,
): Promise<CustomerRow[]> {
  const query = `SELECT ${columns} FROM customers WHERE tenant_id = $1 AND ${clause}`;
  return scope.sql<CustomerRow>(query, [scope.tenantId, ...values]);
}

export async function findCustomer(
  scope: SqlScope,
  tenant: Tenant,
  id: string,
): Promise<UnparsedCustomer | undefined> {
  const [row] = await selectRows(scope, "customer_id = $2", [id]);
  return row && describeCustomer(tenant, row);
}

export type NamedCustomer = Omit<Customer, "attributes">;

/** Without their attributes, which for many customers would be too much to hold. */
export async function selectCustomers(
  scope: SqlScope,
  tenant: Tenant,
  clause: string,
  values: unknown[],
): Promise<NamedCustomer[]> {
  const rows = await selectRows(scope, clause, values, `${SMALL_COLUMNS}, NULL AS attributes`);
  return mapInSlices(rows, (row) => describeCustomer(tenant, row));
}

export function customersById(
  scope: SqlScope,
  tenant: Tenant,
  ids: string[],
): Promise<NamedCustomer[]> {
  return selectCustomers(scope, tenant, "customer_id = ANY($2) ORDER BY customer_id", [ids]);
}

export function listCustomers(
  tenant: Tenant,
  query: z.output<typeof CustomerQuery>,
): Promise<JsonPage> {
  const { customerId, email, limit, offset } = query;
  const { values, bind } = parameters();
  const where = [
    customerId ? `customer_id IN (${customerId.map(bind)})` : "true",
    email ? `email_index IN (${email.map((one) => bind(emailIndex(tenant, one)))})` : "true",
  ].join(" AND ");
  const listing = { ...CUSTOMERS, where, values, limit, offset };
  const jsonOf = (row: CustomerRow): string =>
    objectJson({ ...describeCustomer(tenant, row), version: versionOfRow(row) });
  return briefly(tenant.id, async (scope) => {
    const listed = await openListing<CustomerRow>(scope, listing, ["customer_id", "customerId"]);
    const total = await countRows(scope, "customers", where, values);
    return jsonPage("data", listed, jsonOf, { total });
  });
}

import { objectJson } from "@/lib/ledger/json-text";
import { countRows } from "@/lib/platform/database/count-rows";
import { allPages, type Listing } from "@/lib/platform/database/listing";
import { withTenantSql } from "@/lib/platform/database/sql-scope";
import type { Tenant } from "@/lib/platform/tenant";
import { CUSTOMERS, type CustomerRow, describeCustomer } from "@/lib/records/customers";
import {
  DECISION_TRACES,
  INTERACTIONS,
  METRICS,
  type RecordKind,
  type StoredRecord,
} from "@/lib/records/kinds";
import { recordJson, recordsOf } from "@/lib/records/timed-records";
import type { SourceOf } from "../definition";
import { readRow } from "../rows/read-json";
import type { Batch, Reader } from "./reader";

type Stored = Record<string, unknown>;

type Layout = {
  listing: Pick<Listing, "table" | "columns" | "bytes">;
  key: [column: string, field: string];
  types: Record<string, string>;
  jsonOf(row: Stored, tenant: Tenant): string;
};

const TIME = "timestamptz";

function layoutOf(kind: RecordKind): Layout {
  return {
    listing: recordsOf(kind),
    key: ["id", "id"],
    types: { id: "text", customerId: "text", ...kind.fields, occurredAt: TIME, createdAt: TIME },
    jsonOf: (row: StoredRecord) => recordJson(kind, row),
  };
}

const LAYOUTS: Record<SourceOf<"records">["dataClass"], Layout> = {
  customers: {
    listing: CUSTOMERS,
    key: ["customer_id", "customerId"],
    types: {
      customerId: "text",
      email: "text",
      name: "text",
      attributes: "json",
      createdAt: TIME,
      updatedAt: TIME,
    },
    jsonOf: (row: CustomerRow, tenant) => objectJson(describeCustomer(tenant, row)),
  },
  interactions: layoutOf(INTERACTIONS),
  decisions: layoutOf(DECISION_TRACES),
  metrics: layoutOf(METRICS),
};

async function* pages(
  tenant: Tenant,
  { listing, key: [column, field], jsonOf }: Layout,
): AsyncGenerator<Batch> {
  const total = await withTenantSql(tenant.id, (scope) => countRows(scope, listing.table));
  const after = (last: Stored | undefined): Omit<Listing, "limit"> => ({
    ...listing,
    where: `${column} > $2`,
    values: [last?.[field] ?? ""],
    order: column,
  });
  let read = 0;
  for await (const records of allPages(tenant.id, after)) {
    const rows = records.map((record) => readRow(jsonOf(record, tenant)));
    read += rows.length;
    yield { rows, share: read / Math.max(total, read) };
  }
}

/** One class of Kairn's own records. */
export function readStored(tenant: Tenant, { dataClass }: SourceOf<"records">): Reader {
  const layout = LAYOUTS[dataClass];
  return {
    columns: Object.entries(layout.types).map(([name, type]) => ({ name, type })),
    personal: ["customerId", "attributes"],
    batches: pages(tenant, layout),
  };
}

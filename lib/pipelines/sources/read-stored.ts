import { countRows } from "@/lib/platform/database/count-rows";
import { type SqlScope, withTenantSql } from "@/lib/platform/database/sql-scope";
import type { Tenant } from "@/lib/platform/tenant";
import { selectCustomers } from "@/lib/records/customers";
import { DECISION_TRACES, INTERACTIONS, METRICS, type RecordKind } from "@/lib/records/kinds";
import { selectRecords } from "@/lib/records/timed-records";
import type { SourceOf } from "../definition";
import { readRow } from "../rows/read-json";
import { textOf } from "../rows/value";
import type { Batch, Reader } from "./reader";

type Layout = {
  table: string;
  key: [column: string, field: string];
  types: Record<string, string>;
  select(scope: SqlScope, tenant: Tenant, clause: string, values: unknown[]): Promise<object[]>;
};

const PAGE_ROWS = 250;
const TIME = "timestamptz";

function layoutOf(kind: RecordKind): Layout {
  return {
    table: kind.table,
    key: ["id", "id"],
    types: { id: "text", customerId: "text", ...kind.fields, occurredAt: TIME, createdAt: TIME },
    select: (scope, _, clause, values) => selectRecords(scope, kind, clause, values),
  };
}

const LAYOUTS: Record<SourceOf<"records">["dataClass"], Layout> = {
  customers: {
    table: "customers",
    key: ["customer_id", "customerId"],
    types: {
      customerId: "text",
      email: "text",
      name: "text",
      attributes: "json",
      createdAt: TIME,
      updatedAt: TIME,
    },
    select: selectCustomers,
  },
  interactions: layoutOf(INTERACTIONS),
  decisions: layoutOf(DECISION_TRACES),
  metrics: layoutOf(METRICS),
};

/** A transaction for each page, so that a slow target holds none of Kairn's connections. */
async function* pages(
  tenant: Tenant,
  { table, key: [column, field], select }: Layout,
): AsyncGenerator<Batch> {
  const total = await withTenantSql(tenant.id, (scope) => countRows(scope, table));
  const clause = `${column} > $2 ORDER BY ${column} LIMIT ${PAGE_ROWS}`;
  for (let after = "", read = 0; ; ) {
    const records = await withTenantSql(tenant.id, (scope) =>
      select(scope, tenant, clause, [after]),
    );
    const rows = records.map((record) => readRow(JSON.stringify(record)));
    if (rows.length === 0) return;
    after = textOf(rows.at(-1)?.get(field) ?? null);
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

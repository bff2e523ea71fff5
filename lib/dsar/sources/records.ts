import { personKey } from "@/lib/audit/person-in-entry";
import { objectJson } from "@/lib/ledger/json-text";
import { inEitherCase } from "@/lib/pii/identifier";
import { allPages, type Listing } from "@/lib/platform/database/listing";
import { type Bind, parameters } from "@/lib/platform/database/parameters";
import { CUSTOMERS, type CustomerRow, describeCustomer } from "@/lib/records/customers";
import {
  DECISION_TRACES,
  INTERACTIONS,
  METRICS,
  type RecordKind,
  type StoredRecord,
} from "@/lib/records/kinds";
import { namesOf } from "@/lib/records/person";
import { recordJson, recordsOf } from "@/lib/records/timed-records";
import { heldSql } from "@/lib/retention/cover";
import type { HeldClass } from "@/lib/retention/terms";
import { counted, exported } from "../counts";
import {
  type Inquiry,
  inErasureStep,
  recordErased,
  type Source,
  withHolds,
  writeList,
} from "./source";

const ROWS_IN_BATCH = 5000;

function theirs({ subject }: Inquiry, bind: Bind): string {
  const keys = namesOf(subject).map(personKey);
  return `(customer_id = ANY(${bind(inEitherCase(subject.ids))}) OR strpos(customer_id, '@') > 0
    AND kairn_person_key(customer_id) = ANY(${bind(keys)}))`;
}

type RecordTable = {
  table: string;
  name: string;
  /** Its name in an export. */
  member: string;
  dataClass: HeldClass;
  key: "id" | "customer_id";
  pages(inquiry: Inquiry): AsyncGenerator<string[]>;
};

function recordSource({ table, name, member, dataClass, key, pages }: RecordTable): Source {
  return {
    id: table,
    name,
    type: "kairn",
    survey: (inquiry) =>
      withHolds(inquiry, async (scope, holds) => {
        const { values, bind } = parameters();
        const query = {
          table,
          where: theirs(inquiry, bind),
          place: holds.placeSql(dataClass, bind),
          values,
        };
        return [counted(table, "delete", ...(await holds.count(scope, query)))];
      }),
    async erase(erasure) {
      for (let erased = ROWS_IN_BATCH; erased === ROWS_IN_BATCH; ) {
        erased = await inErasureStep(erasure, async (step) => {
          const { values, bind } = parameters();
          const gone = await step.scope.sql(
            `DELETE FROM ${table} WHERE tenant_id = $1 AND ${key} = ANY (ARRAY(
               SELECT ${key} FROM ${table} WHERE tenant_id = $1 AND ${theirs(erasure, bind)}
                 AND NOT ${heldSql(step.holds.covers, dataClass, bind)} LIMIT ${ROWS_IN_BATCH}))
             RETURNING 1`,
            [step.scope.tenantId, ...values],
          );
          await recordErased(erasure, step, [[table, gone.length]]);
          return gone.length;
        });
      }
    },
    write: async (inquiry, output) => [
      exported(table, await writeList(output, member, pages(inquiry))),
    ],
  };
}

function timedSource(kind: RecordKind, name: string, member: string): Source {
  async function* pages(inquiry: Inquiry): AsyncGenerator<string[]> {
    const after = (last: StoredRecord | undefined): Omit<Listing, "limit"> => {
      const { values, bind } = parameters();
      const place = [last?.occurredAt ?? "-infinity", last?.id ?? ""];
      const where = `${theirs(inquiry, bind)} AND (occurred_at, id) > (${place.map(bind)})`;
      return { ...recordsOf(kind), where, values, order: "occurred_at, id" };
    };
    for await (const page of allPages(inquiry.tenant.id, after)) {
      yield page.map((record) => recordJson(kind, record));
    }
  }
  return recordSource({
    table: kind.table,
    name,
    member,
    dataClass: kind.dataClass,
    key: "id",
    pages,
  });
}

export const RECORD_SOURCES: Source[] = [
  recordSource({
    table: "customers",
    name: "Customers",
    member: "customers",
    dataClass: "customers",
    key: "customer_id",
    async *pages(inquiry) {
      const { tenant } = inquiry;
      const after = (last: CustomerRow | undefined): Omit<Listing, "limit"> => {
        const { values, bind } = parameters();
        const where = `${theirs(inquiry, bind)} AND customer_id > ${bind(last?.customerId ?? "")}`;
        return { ...CUSTOMERS, where, values };
      };
      for await (const page of allPages(tenant.id, after)) {
        yield page.map((row) => objectJson(describeCustomer(tenant, row)));
      }
    },
  }),
  timedSource(INTERACTIONS, "Interactions", "interactions"),
  timedSource(DECISION_TRACES, "Decision traces", "decisionTraces"),
  timedSource(METRICS, "Metrics", "metrics"),
];

import { pseudonym } from "@/lib/audit/redaction-rules";
import type { OpenConnector } from "@/lib/connectors/connector";
import { readCatalog } from "@/lib/connectors/postgres/catalog";
import { findSubjectRows } from "@/lib/connectors/postgres/find-subject";
import { inConnectorTransaction } from "@/lib/connectors/postgres/session";
import { cellOf } from "@/lib/dsar/request";
import { normalizeEmail } from "@/lib/identity/users";
import { inEitherCase } from "@/lib/pii/identifier";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { Problem } from "@/lib/platform/problem";
import { decryptCell, type Tenant } from "@/lib/platform/tenant";
import { emailIndex, selectCustomers } from "@/lib/records/customers";
import type { Person } from "@/lib/records/person";
import type { NameLink } from "./follow-names";

// The places that tie a customer id to an email. Holds, purges and requests all ask these.

export async function linksInCustomers(
  scope: TenantScope,
  tenant: Tenant,
  { ids, emails }: Person,
): Promise<NameLink[]> {
  const customers = await selectCustomers(
    scope,
    tenant,
    "(customer_id = ANY($2) OR email_index = ANY($3)) ORDER BY customer_id",
    [inEitherCase(ids), emails.map((email) => emailIndex(tenant, email))],
  );
  return customers.flatMap(({ customerId, email }) =>
    email ? { id: customerId, email: normalizeEmail(email) } : [],
  );
}

/**
 * The subjects of erasures that are unfinished, or that had to leave held data. Such an erasure
 * may be all that still links these names.
 */
export async function subjectsOfErasures<Subject extends Person>(
  scope: TenantScope,
  tenant: Tenant,
  names: string[],
): Promise<Subject[]> {
  const hasSome = inEitherCase(names).map((name) => pseudonym(tenant, name));
  const rows = await scope.db.dsarRequest.findMany({ where: { pseudonyms: { hasSome } } });
  return rows.flatMap(({ id, subject }) =>
    subject ? decryptCell<Subject>(tenant, cellOf(id, "subject"), subject) : [],
  );
}

/** Also one that is switched off for privacy requests: a hold must know its subject's names. */
export function hasNames({ dataMap }: OpenConnector): boolean {
  return Boolean(dataMap?.subject.idColumn && dataMap.subject.emailColumn);
}

/** Reads the subject table alone, so a map that no longer fits elsewhere doesn't stop it. */
export async function linksInConnector(
  connector: OpenConnector,
  names: Person,
  seconds: number,
): Promise<NameLink[]> {
  const { dataMap } = connector;
  if (!dataMap) return [];
  const reading = inConnectorTransaction(connector, "READ ONLY", async (database) => {
    await database.query(`SET LOCAL statement_timeout = '${seconds + 1}s'`);
    return findSubjectRows(database, await readCatalog(database), dataMap, names);
  });
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<never>((_, reject) => {
    const late = new Problem(504, "connector_error", `It didn't answer within ${seconds} seconds.`);
    timer = setTimeout(reject, seconds * 1000, late);
  });
  const rows = await Promise.race([reading, deadline]).finally(() => clearTimeout(timer));
  return rows.flatMap(({ id, email }) => (id && email ? { id, email } : []));
}

import { pseudonym } from "@/lib/audit/redaction-rules";
import type { OpenConnector } from "@/lib/connectors/connector";
import { readCatalog } from "@/lib/connectors/postgres/catalog";
import { ambiguous, identify } from "@/lib/connectors/postgres/find-subject";
import { fitMap } from "@/lib/connectors/postgres/fit-map";
import { inConnectorTransaction } from "@/lib/connectors/postgres/session";
import { inEitherCase } from "@/lib/pii/identifier";
import { withTenantSql } from "@/lib/platform/database/sql-scope";
import { type TenantScope, withTenantScope } from "@/lib/platform/database/tenant-scope";
import { isProblem, type Problem } from "@/lib/platform/problem";
import type { Tenant } from "@/lib/platform/tenant";
import { customersById } from "@/lib/records/customers";
import { eitherName, nameKey, namesOf, type Person, shareName } from "@/lib/records/person";
import { linksInCustomers, subjectsOfErasures } from "@/lib/retention/names/name-sources";
import type { NamedSubject } from "./request";

/** Every name that a request's subject goes by. An erasure stores it, since it erases what led there. */
export type Subject = Person & {
  /** The names that the request and Kairn's own customers gave. They hold in every system. */
  known: Person;
  /** The ids of other customers who have the same email. */
  sharers: string[];
  /** For each database that has been asked: the ids that the email led to, and whether to match by it. */
  databases: Record<string, { ids: string[]; byEmail: boolean }>;
};

const union = (...lists: (string | null)[][]): string[] =>
  [...new Set(lists.flat())].filter((one) => one !== null);

const joined = (people: Person[]): Person => ({
  ids: union(...people.map(({ ids }) => ids)),
  emails: union(...people.map(({ emails }) => emails)),
});

export function pseudonymsOf(tenant: Tenant, person: Person): string[] {
  return inEitherCase(namesOf(person)).map((name) => pseudonym(tenant, name));
}

/** The names to give another system, which can't tell apart people who share an email. */
export function ownNames({ ids, emails, known, sharers }: Subject): Person {
  return {
    ids,
    emails: emails.filter((email) => sharers.length === 0 || !known.emails.includes(email)),
  };
}

/** Earlier erasures of this person, and not those of another who shares their email. */
async function remembered(scope: TenantScope, tenant: Tenant, person: Person): Promise<Subject[]> {
  return (await subjectsOfErasures<Subject>(scope, tenant, namesOf(person))).filter(
    ({ ids }) => person.ids.length === 0 || ids.length === 0 || shareName(ids, person.ids),
  );
}

/**
 * One step each way: an email leads to its customer ids, and an id to its email. Going on from
 * there would reach other people who share an address.
 */
function inKairn(tenant: Tenant, { subjectId, subjectType }: NamedSubject): Promise<Subject> {
  const given =
    subjectType === "email" ? { ids: [], emails: [nameKey(subjectId)] } : eitherName(subjectId);
  return withTenantScope(tenant.id, async (scope) => {
    const links = await linksInCustomers(scope, tenant, given);
    const person = joined([
      given,
      ...links.map(({ id, email }) => ({ ids: [id], emails: [email] })),
    ]);
    const earlier = await remembered(
      scope,
      tenant,
      subjectType === "email" ? { ids: [], emails: person.emails } : person,
    );
    const known = joined([person, ...earlier.map((one) => one.known)]);
    const sameEmail = await linksInCustomers(scope, tenant, { ids: [], emails: known.emails });
    return {
      ...joined([person, ...earlier]),
      known,
      sharers: sameEmail.map(({ id }) => id).filter((id) => !known.ids.includes(id)),
      databases: {},
    };
  });
}

/** A database's ids count in Kairn unless Kairn shows that they are numbered differently. */
async function idsForKairn(
  tenant: Tenant,
  { known, databases }: Subject,
  ids: string[],
): Promise<string[]> {
  const isApart = (others: string[]): boolean =>
    ids.length > 0 && others.length > 0 && !shareName(ids, others);
  const knownIds = known.ids.filter((id) => !id.includes("@"));
  if (isApart(knownIds)) return [];
  if (knownIds.length === 0 && Object.values(databases).some((other) => isApart(other.ids))) {
    throw ambiguous("Two databases give this email different ids.");
  }
  const customers = await withTenantSql(tenant.id, (scope) =>
    customersById(scope, tenant, inEitherCase(ids)),
  );
  const others = customers.filter(
    ({ email, customerId }) => email && !known.ids.includes(customerId),
  );
  return ids.filter((id) => !others.some(({ customerId }) => nameKey(customerId) === nameKey(id)));
}

async function askDatabase(
  tenant: Tenant,
  named: NamedSubject,
  subject: Subject,
  connector: OpenConnector,
): Promise<Subject> {
  const { dataMap, id } = connector;
  if (!dataMap || subject.databases[id]) return subject;
  const { byId, byEmail } = await inConnectorTransaction(connector, "READ ONLY", async (database) =>
    identify(database, fitMap(await readCatalog(database), dataMap), subject.known),
  );
  if (named.subjectId.includes("@")) {
    const ids = union(byEmail.map((row) => row.id));
    const databases = { ...subject.databases, [id]: { ids, byEmail: true } };
    return {
      ...subject,
      ids: union(subject.ids, await idsForKairn(tenant, subject, ids)),
      databases,
    };
  }
  // With a row of their own, another row with their email is somebody else who shares it.
  const databases = { ...subject.databases, [id]: { ids: [], byEmail: byId.length === 0 } };
  return {
    ...subject,
    emails: union(
      subject.emails,
      byId.map((row) => row.email),
    ),
    databases,
  };
}

export type Resolved = { subject: Subject; failures: Map<string, Problem> };

/** An email leads to its customer ids and an id to its email, in Kairn and in each mapped database. */
export async function resolveSubject(
  tenant: Tenant,
  named: NamedSubject,
  connectors: OpenConnector[],
  earlier?: Subject,
): Promise<Resolved> {
  let subject = earlier ?? (await inKairn(tenant, named));
  const failures = new Map<string, Problem>();
  for (const connector of connectors) {
    try {
      subject = await askDatabase(tenant, named, subject, connector);
    } catch (error) {
      if (!isProblem(error)) throw error;
      // While it isn't certain who is meant, no source is touched.
      if (error.code === "ambiguous_subject")
        throw Object.assign(error, { message: `${connector.name}: ${error.message}` });
      failures.set(connector.id, error);
    }
  }
  return { subject, failures };
}

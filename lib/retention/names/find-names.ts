import type { OpenConnector } from "@/lib/connectors/connector";
import { type TenantScope, withTenantScope } from "@/lib/platform/database/tenant-scope";
import { isProblem } from "@/lib/platform/problem";
import type { Tenant } from "@/lib/platform/tenant";
import { isEmail, nameKey, namesOf, type Person, shareName } from "@/lib/records/person";
import { followNames, type NameLink } from "./follow-names";
import { hasNames, linksInConnector, linksInCustomers, subjectsOfErasures } from "./name-sources";
import type { NotSearched } from "./not-searched";

/** What the sources answered for some names. `erased` lists the names of each erasure's subject. */
type Answers = { links: NameLink[][]; erased: string[][] };

/** The first round finds the names beside the subject, and the second those beside them. */
const ROUNDS = 2;

/** An erasure reports data as held when the hold has any of the person's names, so it gets them all. */
function withErased(names: string[], erased: string[][]): string[] {
  const same = erased.filter((theirs) => shareName(names, theirs));
  return [...new Set([...names, ...same.flat()])];
}

/** Asks about all the subjects at once. Each list keeps its names in order, and gains the new ones. */
async function follow(
  subjects: string[][],
  ask: (names: Person) => Promise<Answers>,
): Promise<string[][]> {
  const asked = new Set<string>();
  const known: Answers = { links: [], erased: [] };
  let found = subjects;
  for (let round = 0; round < ROUNDS; round += 1) {
    const ids = [...new Set(found.flat())].filter((name) => !asked.has(name));
    if (ids.length === 0) break;
    for (const name of ids) asked.add(name);
    const { links, erased } = await ask({ ids, emails: ids.filter(isEmail).map(nameKey) });
    known.links = links.map((more, at) => [...(known.links[at] ?? []), ...more]);
    known.erased = [...known.erased, ...erased];
    found = found.map((names) => withErased(followNames(names, known.links), known.erased));
  }
  return found;
}

async function askKairn(scope: TenantScope, tenant: Tenant, names: Person): Promise<Answers> {
  return {
    links: [await linksInCustomers(scope, tenant, names)],
    erased: (await subjectsOfErasures(scope, tenant, namesOf(names))).map(namesOf),
  };
}

/** The names that Kairn's own tables lead to, inside the caller's transaction. */
export function findNamesInKairn(
  scope: TenantScope,
  tenant: Tenant,
  subjects: string[][],
): Promise<string[][]> {
  return follow(subjects, (names) => askKairn(scope, tenant, names));
}

/** `foundIn` names the connectors that know any of the subjects. */
export type FoundNames = { subjects: string[][]; foundIn: string[]; notSearched: NotSearched[] };

/** The names that every source leads to. Each connector gets `seconds` to answer. */
export async function findNames(
  tenant: Tenant,
  connectors: OpenConnector[],
  subjects: string[][],
  seconds: number,
): Promise<FoundNames> {
  const failed = new Map<OpenConnector, NotSearched>();
  const knowing = new Set<OpenConnector>();
  async function askConnector(connector: OpenConnector, names: Person): Promise<NameLink[]> {
    if (failed.has(connector)) return [];
    try {
      const links = await linksInConnector(connector, names, seconds);
      if (links.length > 0) knowing.add(connector);
      return links;
    } catch (error) {
      if (!isProblem(error)) throw error;
      failed.set(connector, { source: connector.name, reason: error.message });
      return [];
    }
  }
  const found = await follow(subjects, async (names) => {
    const own = await withTenantScope(tenant.id, (scope) => askKairn(scope, tenant, names));
    const outside = await Promise.all(
      connectors.filter(hasNames).map((connector) => askConnector(connector, names)),
    );
    return { ...own, links: [...own.links, ...outside] };
  });
  return {
    subjects: found,
    foundIn: connectors.filter((one) => knowing.has(one)).map(({ name }) => name),
    notSearched: connectors.flatMap((one) => failed.get(one) ?? []),
  };
}

/** The start of a sentence, such as "Shop can't be asked for names (…)". */
export function cantBeAsked(sources: NotSearched[]): string {
  return sources
    .map(
      ({ source, reason }) => `${source} can't be asked for names (${reason.replace(/\.$/, "")})`,
    )
    .join(", and ");
}

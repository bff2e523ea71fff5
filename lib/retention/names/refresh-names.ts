import { SYSTEM } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { pseudonym } from "@/lib/audit/redaction-rules";
import { RULE_ACTIONS } from "@/lib/audit/rule-entries";
import { openConnectors } from "@/lib/connectors/connector";
import type { Principal } from "@/lib/identity/principal";
import { withRequestScope } from "@/lib/platform/database/request-scope";
import { type TenantScope, withTenantScope } from "@/lib/platform/database/tenant-scope";
import { inTurn } from "@/lib/platform/in-turn";
import { isProblem } from "@/lib/platform/problem";
import { heldNames, sealNames } from "../hold-row";
import { checkedRules, readRules } from "../rules";
import { findNames } from "./find-names";
import type { NotSearched } from "./not-searched";

/** How long a connector may take while a person waits for the answer. */
export const SECONDS_FOR_ANSWER = 5;

/** Which holds were looked up, in which connectors, and which of those didn't answer. */
export type NameCheck = { holdIds: string[]; connectors: string; notSearched: NotSearched[] };

/** Changes whenever a connector is added, changed or deleted. */
export async function connectorsStamp(scope: TenantScope): Promise<string> {
  const select = { id: true, updatedAt: true };
  return JSON.stringify(await scope.db.connector.findMany({ select, orderBy: { id: "asc" } }));
}

/** The names join the hold's terms in the log, so that dropping one in the database shows. */
async function remember(scope: TenantScope, found: [id: string, names: string[]][]): Promise<void> {
  const { tenant } = await checkedRules(scope);
  for (const [id, names] of found) {
    const row = await scope.db.legalHold.findFirst({ where: { id, releasedAt: null } });
    if (!row) continue;
    const before = heldNames(tenant, row);
    const after = [...new Set([...before, ...names])];
    if (after.length === before.length) continue;
    const subject = sealNames(tenant, id, after);
    await scope.db.legalHold.updateMany({ where: { id }, data: { subject } });
    const subjects = after.slice(before.length).map((name) => pseudonym(tenant, name));
    await recordAction(scope, SYSTEM, {
      action: RULE_ACTIONS.addNames,
      entityType: "legal_hold",
      entityId: id,
      verbatim: { terms: { subjects } },
    });
  }
}

/** Looks up the subject of every active hold in every source, and stores the names that are new. */
export async function refreshHeldNames(tenantId: string, seconds: number): Promise<NameCheck> {
  const { rules, covers, stamp, connectors } = await withTenantScope(tenantId, async (scope) => {
    const rules = await readRules(scope);
    const covers = rules.covers.filter(({ names }) => names.length > 0);
    // The stamp is read first, so that a change in between makes it stale and isn't missed.
    const stamp = await connectorsStamp(scope);
    const connectors = covers.length > 0 ? await openConnectors(scope, rules.tenant) : [];
    return { rules, covers, stamp, connectors };
  });
  const known = covers.map(({ names }) => names);
  const { subjects, notSearched } = await findNames(rules.tenant, connectors, known, seconds);
  const grown = covers
    .map(({ id }, at): [string, string[]] => [id, subjects[at] ?? []])
    .filter(([id, names]) => names.length > (rules.holds.get(id)?.subjects.length ?? 0));
  if (grown.length > 0) await withTenantScope(tenantId, (scope) => remember(scope, grown));
  return { holdIds: covers.map(({ id }) => id), connectors: stamp, notSearched };
}

/**
 * For an answer that shows what is held. Returns the sources that couldn't be asked. While the
 * tables disagree with the log nothing is stored, and nothing is removed either.
 */
export async function refreshForAnswer(tenantId: string): Promise<NotSearched[]> {
  const refresh = (): Promise<NameCheck> => refreshHeldNames(tenantId, SECONDS_FOR_ANSWER);
  try {
    return (await inTurn(`held-names/${tenantId}`, refresh, 2)).notSearched;
  } catch (error) {
    if (!isProblem(error) || error.status !== 409) throw error;
    return [{ source: "Kairn's holds and connectors", reason: error.message }];
  }
}

/** A cause names the connector's host and database, which only an admin may read. */
export function shownTo({ permissions }: Principal, sources: NotSearched[]): NotSearched[] {
  const reason = "An admin can see the cause.";
  return permissions.includes("admin")
    ? sources
    : sources.map(({ source }) => ({ source, reason }));
}

/** A request's transaction, opened once the connectors have been asked, so that it never waits for one. */
export async function withFreshNames<T>(
  tenantId: string,
  work: (scope: TenantScope, notSearched: NotSearched[]) => Promise<T>,
): Promise<T> {
  const notSearched = await refreshForAnswer(tenantId);
  return withRequestScope(tenantId, (scope) => work(scope, notSearched));
}

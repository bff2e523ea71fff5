import type { JsonObject } from "@/lib/ledger/json";
import { mapInSlices } from "@/lib/platform/give-way";
import { Problem } from "@/lib/platform/problem";
import type { Tenant } from "@/lib/platform/tenant";
import type { Actor } from "./actor";
import { draftEntry } from "./draft-entry";
import { type AuditEvent, oversize, type Receipt } from "./event";
import { commitTogether } from "./group-commit";

export function describeConflict(id: string | null | undefined): string {
  return `The id ${id} is already in the log with another action, entity or user, or in an entry that fails verification`;
}

/** Records a sender's events, all or none. `verbatim` joins each one's metadata unredacted. */
export async function ingestEvents(
  tenant: Tenant,
  { apiKeyPrefix }: Actor,
  events: AuditEvent[],
  verbatim?: JsonObject,
): Promise<Receipt[]> {
  const refusal = (at: number, reason: string): string =>
    `${events.length > 1 ? `events.${at}: ` : ""}${reason}. Nothing was stored.`;
  const drafts = await mapInSlices(events, (event, at) => {
    const reason = oversize(event);
    if (reason) throw new Problem(413, "event_too_large", refusal(at, reason));
    return draftEntry(event, { tenant, source: "api", apiKeyPrefix, verbatim });
  });
  const [result = { conflictAt: 0 }] = await commitTogether(tenant.id, [drafts]);
  if ("receipts" in result) return result.receipts;
  const reason = describeConflict(events[result.conflictAt]?.id);
  throw new Problem(409, "id_conflict", refusal(result.conflictAt, reason));
}

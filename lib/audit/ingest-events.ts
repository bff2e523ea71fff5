import type { JsonObject } from "@/lib/ledger/json";
import { Problem } from "@/lib/platform/problem";
import type { Reservation } from "@/lib/platform/reservation";
import type { Tenant } from "@/lib/platform/tenant";
import type { Actor } from "./actor";
import type { Draft } from "./draft-entry";
import { draftEvents } from "./draft-events";
import type { Receipt, SentEvent } from "./event";
import { commitTogether } from "./group-commit";

export function describeConflict(id: string | null | undefined): string {
  return `The id ${id} is already in the log with another action, entity or user, or in an entry that fails verification`;
}

/** Records a sender's events, all or none. `verbatim` joins each one's metadata unredacted. */
export async function ingestEvents(
  tenant: Tenant,
  { apiKeyPrefix }: Actor,
  events: SentEvent[],
  verbatim?: JsonObject,
  memory?: Reservation,
): Promise<Receipt[]> {
  const refusal = (at: number, reason: string): string =>
    `${events.length > 1 ? `events.${at}: ` : ""}${reason}. Nothing was stored.`;
  const drafts: Draft[] = [];
  await draftEvents(events, { tenant, source: "api", apiKeyPrefix, verbatim }, (drafted) => {
    if (typeof drafted === "string") {
      throw new Problem(413, "event_too_large", refusal(drafts.length, drafted));
    }
    // Two bytes a character.
    memory?.useRedacted(2 * drafted.bytes);
    drafts.push(drafted);
  });
  const [result = { conflictAt: 0 }] = await commitTogether(tenant.id, [drafts]);
  if ("receipts" in result) return result.receipts;
  const reason = describeConflict(events[result.conflictAt]?.id);
  throw new Problem(409, "id_conflict", refusal(result.conflictAt, reason));
}

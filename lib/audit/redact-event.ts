import { canonicalJson } from "@/lib/ledger/canonical-json";
import { type Sides, showsRedaction } from "@/lib/ledger/field-changes";
import { isJsonObject, type Json, type JsonObject, storableText } from "@/lib/ledger/json";
import { recordRedactedDiff } from "@/lib/ledger/redacted-diff";
import type { RedactionRules, Redactor } from "@/lib/pii/redactor";
import type { Task } from "@/lib/platform/task";
import { redactorFor } from "./compiled-rules";
import { type AuditEvent, MAX_INDEXED } from "./event";
import type { StoredEntry } from "./stored-entry";

type TextField = "action" | "entityType" | "userAgent" | "entityName" | "requestId";

/** The columns of an entry that pass through the redactor. */
export type RedactedColumns = Pick<
  StoredEntry,
  TextField | keyof Sides | "redactedDiff" | "metadata"
>;

/** A marker can be longer than what it replaces, and an index key has a fixed limit. */
function fit(text: string): string {
  return text.length > MAX_INDEXED ? storableText(text.slice(0, MAX_INDEXED)) : text;
}

function column(value: Json): string | null {
  return value === null ? null : canonicalJson(value);
}

function changeColumns(
  { changes = null, before = null, after = null }: AuditEvent,
  redact: (value: Json) => Json,
): Pick<StoredEntry, keyof Sides | "redactedDiff"> {
  const stored = { changes: redact(changes), before: redact(before), after: redact(after) };
  const texts = {
    changes: column(stored.changes),
    before: column(stored.before),
    after: column(stored.after),
  };
  const isRedacted = (text: string | null): boolean => text !== null && showsRedaction(text);
  const mayHideChange =
    isRedacted(texts.changes) || (isRedacted(texts.before) && isRedacted(texts.after));
  const diff = mayHideChange ? recordRedactedDiff({ changes, before, after }, stored) : null;
  return { ...texts, redactedDiff: column(diff) };
}

/** `verbatim` joins the metadata unredacted. */
export function redactEvent(
  event: AuditEvent,
  redactor: Redactor,
  verbatim: JsonObject | undefined,
): RedactedColumns {
  const text = (value: string | null | undefined): string | null =>
    value == null ? null : redactor.text(value);
  const json = (value: Json | undefined): Json => (value == null ? null : redactor.json(value));
  const metadata = json(event.metadata);
  const requestId = text(event.requestId);
  return {
    action: fit(redactor.text(event.action)),
    entityType: fit(redactor.text(event.entityType)),
    userAgent: text(event.userAgent),
    entityName: text(event.entityName),
    requestId: requestId && fit(requestId),
    metadata: column(
      verbatim ? { ...(isJsonObject(metadata) && metadata), ...verbatim } : metadata,
    ),
    ...changeColumns(event, json),
  };
}

/** Each event is given as its JSON, which is far quicker to copy to a thread. */
type Events = { events: string[]; rules: RedactionRules; verbatim: JsonObject | undefined };

export const REDACT_EVENTS: Task<Events, RedactedColumns[]> = {
  name: "redact-events",
  run({ events, rules, verbatim }) {
    const redactor = redactorFor(rules);
    return events.map((json) => redactEvent(JSON.parse(json), redactor, verbatim));
  },
};

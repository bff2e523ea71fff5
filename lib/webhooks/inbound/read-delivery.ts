import { type AuditEvent, MAX_LENGTH, MAX_SUBJECTS } from "@/lib/audit/event";
import { textOf } from "@/lib/import/formats/product";
import { OUTCOMES } from "@/lib/ledger/entry";
import { isJsonObject, type Json, storableText } from "@/lib/ledger/json";
import { parseJson } from "@/lib/ledger/parse-json";
import { readInstant } from "@/lib/platform/dates";

export type Fields = Omit<AuditEvent, "id" | "metadata">;

const MAX_ID = 128;

/** Cuts an id from another system down to `[a-zA-Z0-9._-]`. */
export function cleanId(id: string | null | undefined): string | undefined {
  return id?.replace(/[^a-zA-Z0-9._-]/g, "").slice(0, MAX_ID) || undefined;
}

/** JSON, also in the form field `payload` as GitHub sends it by default. Anything else is text. */
export function readPayload(body: Buffer, contentType: string | null): Json {
  const text = body.toString();
  const isForm = contentType?.startsWith("application/x-www-form-urlencoded");
  const form = isForm && text.startsWith("payload=") ? new URLSearchParams(text) : undefined;
  try {
    return parseJson(form?.get("payload") ?? text);
  } catch {
    return storableText(text);
  }
}

function valueAt(payload: Json, path: string): Json | undefined {
  return path
    .split(".")
    .reduce<Json | undefined>(
      (value, key) => (isJsonObject(value) && Object.hasOwn(value, key) ? value[key] : undefined),
      payload,
    );
}

/** The text at the first of these dotted paths that has any. */
export function textAt(payload: Json, ...paths: string[]): string | undefined {
  return paths.map((path) => textOf(valueAt(payload, path))).find(Boolean);
}

function fit(text: string | undefined): string | undefined {
  return text && storableText(text.slice(0, MAX_LENGTH.subject));
}

/** The payload is kept and tells of these people, so erasing any of them must find the entry. */
function subjectsOf(names: (Json | undefined)[]): string[] | undefined {
  const subjects = [...new Set(names.flatMap((name) => fit(textOf(name)) ?? []))];
  return subjects.length > 0 ? subjects.slice(0, MAX_SUBJECTS) : undefined;
}

const GITHUB_PEOPLE = [
  ...["sender", "member", "assignee", "membership.user", "pull_request.user", "issue.user"].map(
    (path) => `${path}.login`,
  ),
  "pusher.email",
  "head_commit.author.email",
];

export function githubFields(payload: Json, eventName: string): Fields {
  const parts = ["github", eventName, textAt(payload, "action")];
  const entityType = ["repository", "organization"].find((key) => valueAt(payload, key));
  const sender = fit(textAt(payload, "sender.login"));
  return {
    action: cleanId(parts.filter(Boolean).join(".")) ?? "github",
    entityType: entityType ?? "webhook",
    entityId: cleanId(textAt(payload, `${entityType}.id`)),
    entityName: fit(textAt(payload, `${entityType}.full_name`, `${entityType}.login`)),
    userId: sender,
    subjects: subjectsOf(GITHUB_PEOPLE.map((path) => valueAt(payload, path))),
  };
}

export function genericFields(payload: Json): Fields {
  const entityId = textAt(payload, "entityId", "entity_id");
  const entityType = cleanId(textAt(payload, "entityType", "entity_type")) ?? "webhook";
  const userId = fit(textAt(payload, "userId", "user_id"));
  // Cut down, a person's id may no longer be one that a privacy request would look for.
  const isCutName =
    entityId !== cleanId(entityId) && /@|^(customer|user) /i.test(`${entityType} ${entityId}`);
  const named = ["subjects", "customerId", "customer_id", "email"].flatMap((key) =>
    [key, `data.${key}`].flatMap((path) => valueAt(payload, path)),
  );
  return {
    action: cleanId(textAt(payload, "action", "type", "event")) ?? "webhook.received",
    entityType,
    entityId: cleanId(entityId),
    occurredAt: readInstant(textAt(payload, "occurredAt", "occurred_at", "timestamp") ?? ""),
    outcome: OUTCOMES.find((outcome) => outcome === textAt(payload, "outcome")),
    userId,
    subjects: subjectsOf([userId, isCutName ? entityId : undefined, ...named]),
  };
}

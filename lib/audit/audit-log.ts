import { z } from "zod";
import { OUTCOMES, SOURCES } from "@/lib/ledger/entry";
import { type JsonText, objectJson } from "@/lib/ledger/json-text";
import { storedJson } from "@/lib/ledger/stored-json";
import { AnyJson } from "@/lib/platform/fields";
import type { StoredEntry } from "./stored-entry";

const text = z.string().nullable();

/** An entry as the API shows it. */
export const AuditLog = z.object({
  id: z.string(),
  seq: z.int(),
  tenantId: z.string(),
  timestamp: z.string().describe("When Kairn recorded it"),
  occurredAt: z.string().describe("When the sender says that it happened"),
  source: z.enum(SOURCES),
  action: z.string(),
  entityType: z.string(),
  outcome: z.enum(OUTCOMES),
  userId: text,
  userName: text.describe("`system` when the entry has no user"),
  ipAddress: text,
  userAgent: text,
  apiKeyPrefix: text,
  entityId: text,
  entityName: text,
  requestId: text,
  subjects: z.array(z.string()).nullable(),
  changes: AnyJson,
  before: AnyJson,
  after: AnyJson,
  metadata: AnyJson,
  redactedDiff: AnyJson.optional().describe(
    "Of the fields that are redacted alike on both sides: JSON pointers to those that `changed`, and to those that are `unchanged`",
  ),
  erased: z.boolean(),
  erasedParts: z.array(z.enum(["actor", "content"])),
  removal: AnyJson.optional().describe("On a notice: the ranges that it removed, signed"),
  integrityHash: z.string(),
  prevHash: z.string(),
});
export type AuditLog = z.infer<typeof AuditLog>;

type JsonField = "changes" | "before" | "after" | "metadata" | "redactedDiff" | "removal";

/**
 * An `AuditLog` whose JSON is still the text that was stored, since parsed it can take megabytes.
 * `objectJson` writes it.
 */
export type UnparsedLog = Omit<AuditLog, JsonField> & {
  [Field in keyof Pick<AuditLog, JsonField>]: JsonText | string | null;
};

export function toUnparsedLog(entry: StoredEntry): UnparsedLog {
  const erasedParts: AuditLog["erasedParts"] = [];
  if (entry.actorSalt === null) erasedParts.push("actor");
  if (entry.contentSalt === null) erasedParts.push("content");
  return {
    id: entry.id,
    seq: entry.seq,
    tenantId: entry.tenantId,
    timestamp: entry.timestamp,
    occurredAt: entry.occurredAt,
    source: entry.source,
    action: entry.action,
    entityType: entry.entityType,
    outcome: entry.outcome,
    userId: entry.userId,
    userName:
      entry.userName ?? (entry.actorSalt !== null && entry.userId === null ? "system" : null),
    ipAddress: entry.ipAddress,
    userAgent: entry.userAgent,
    apiKeyPrefix: entry.apiKeyPrefix,
    entityId: entry.entityId,
    entityName: entry.entityName,
    requestId: entry.requestId,
    subjects: entry.subjects,
    changes: storedJson(entry.changes),
    before: storedJson(entry.before),
    after: storedJson(entry.after),
    metadata: storedJson(entry.metadata),
    ...(entry.redactedDiff !== null && { redactedDiff: storedJson(entry.redactedDiff) }),
    erased: erasedParts.length > 0,
    erasedParts,
    ...(entry.removal !== null && { removal: storedJson(entry.removal) }),
    integrityHash: entry.integrityHash,
    prevHash: entry.prevHash,
  };
}

/** The JSON of an entry as the API shows it. */
export function logJson(entry: StoredEntry): string {
  return objectJson(toUnparsedLog(entry));
}

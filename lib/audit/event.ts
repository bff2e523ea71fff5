import { z } from "zod";
import { ENTRY_ID, OUTCOMES } from "@/lib/ledger/entry";
import type { Json } from "@/lib/ledger/json";
import type { JsonText } from "@/lib/ledger/json-text";
import { Instant } from "@/lib/platform/dates";
import { AnyJson, foreignId, oneOrMany, requiredText } from "@/lib/platform/fields";

export const MAX_EVENTS = 1000;
export const MAX_EVENT_BYTES = 256 * 1024;
export const MAX_SUBJECTS = 100;

/** At three bytes a UTF-16 code unit, this is what a b-tree key can hold. */
export const MAX_INDEXED = 800;

export const MAX_LENGTH = {
  action: 200,
  entityType: 200,
  userId: MAX_INDEXED,
  userName: 800,
  ipAddress: 255,
  userAgent: 2000,
  entityId: MAX_INDEXED,
  entityName: 1000,
  requestId: 256,
  subject: 800,
} as const;

function text(max: number): z.ZodString {
  return z.string({ error: "must be text" }).max(max, `must be at most ${max} characters`);
}

export const AuditEvent = z.strictObject({
  id: z
    .string({ error: "must be text" })
    .regex(ENTRY_ID, "must be 1 to 128 of A-Z a-z 0-9 . _ : -")
    .nullish()
    .describe("Makes a retry safe. It is never redacted or erased, so it must not be personal"),
  action: requiredText(MAX_LENGTH.action),
  entityType: requiredText(MAX_LENGTH.entityType),
  occurredAt: Instant.nullish(),
  outcome: z.enum(OUTCOMES, { error: "must be success, failure or denied" }).nullish(),
  userId: foreignId(MAX_LENGTH.userId).nullish(),
  userName: text(MAX_LENGTH.userName).nullish(),
  ipAddress: text(MAX_LENGTH.ipAddress).nullish(),
  userAgent: text(MAX_LENGTH.userAgent).nullish(),
  entityId: foreignId(MAX_LENGTH.entityId).nullish(),
  entityName: text(MAX_LENGTH.entityName).nullish(),
  requestId: foreignId(MAX_LENGTH.requestId).nullish(),
  subjects: z
    .array(foreignId(MAX_LENGTH.subject), { error: "must be a list of ids or emails" })
    .max(MAX_SUBJECTS, `must have at most ${MAX_SUBJECTS} items`)
    .nullish()
    .describe("Ids or emails of the people that the event is about"),
  changes: AnyJson.optional(),
  before: AnyJson.optional(),
  after: AnyJson.optional(),
  metadata: AnyJson.optional(),
});
export type AuditEvent = z.output<typeof AuditEvent>;

/** The fields that may hold any JSON. */
export const FREE_FIELDS = ["changes", "before", "after", "metadata"] as const;
type FreeField = (typeof FREE_FIELDS)[number];

/** An event of a large body, in which a large free field is still text. */
export type SentEvent = Omit<AuditEvent, FreeField> & { [Field in FreeField]?: Json | JsonText };

export const Events = oneOrMany(AuditEvent, "events", MAX_EVENTS);

export const Receipt = z.object({
  id: z.string(),
  seq: z.int(),
  timestamp: z.string(),
  integrityHash: z.string(),
  duplicate: z.boolean(),
});
export type Receipt = z.infer<typeof Receipt>;

/** Why the event with this JSON is too large, if it is. */
export function oversize(json: string): string | undefined {
  const bytes = Buffer.byteLength(json);
  if (bytes <= MAX_EVENT_BYTES) return undefined;
  return `The event is ${Math.ceil(bytes / 1024)} KiB, and the limit is 256 KiB`;
}

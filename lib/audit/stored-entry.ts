import { type Header, headerHash, leafHash, type Outcome, type Source } from "@/lib/ledger/entry";
import type { Json } from "@/lib/ledger/json";

export const ACTOR_FIELDS = [
  "apiKeyPrefix",
  "ipAddress",
  "userAgent",
  "userId",
  "userName",
] as const;
export const JSON_FIELDS = ["after", "before", "changes", "metadata", "redactedDiff"] as const;
/** Like `ACTOR_FIELDS`, in the order of canonical JSON. */
export const CONTENT_FIELDS = [
  "after",
  "before",
  "changes",
  "entityId",
  "entityName",
  "metadata",
  "redactedDiff",
  "requestId",
  "subjects",
] as const;

export type ActorColumns = Record<(typeof ACTOR_FIELDS)[number], string | null>;
/** The `JSON_FIELDS` hold canonical JSON. */
export type ContentColumns = Record<
  Exclude<(typeof CONTENT_FIELDS)[number], "subjects">,
  string | null
> & { subjects: string[] | null };

/** A row of `audit_logs`, with hashes and salts in hex. A part with no salt has been erased. */
export type StoredEntry = ActorColumns &
  ContentColumns & {
    v: number;
    tenantId: string;
    seq: number;
    id: string;
    timestamp: string;
    occurredAt: string;
    source: Source;
    action: string;
    entityType: string;
    outcome: Outcome;
    actorHash: string;
    contentHash: string;
    prevHash: string;
    integrityHash: string;
    removal: string | null;
    actorSalt: string | null;
    contentSalt: string | null;
  };

// What is hashed is rebuilt from the columns that are shown and filtered on, when an entry is
// written and again when it is verified. So there is no second copy that could disagree.

export function actorJson(columns: ActorColumns): string {
  let members = "";
  for (const field of ACTOR_FIELDS) {
    const value = columns[field];
    if (value !== null) members += `${members && ","}"${field}":${JSON.stringify(value)}`;
  }
  return `{${members}}`;
}

const isJsonField = new Set<string>(JSON_FIELDS);

export function contentJson(columns: ContentColumns): string {
  let members = "";
  for (const field of CONTENT_FIELDS) {
    const value = columns[field];
    if (value === null) continue;
    const json = isJsonField.has(field) ? value : JSON.stringify(value);
    members += `${members && ","}"${field}":${json}`;
  }
  return `{${members}}`;
}

/** The characters in those columns of the entries that can be large. */
export function largeText(...entries: ContentColumns[]): number {
  let characters = 0;
  for (const entry of entries) {
    for (const field of JSON_FIELDS) characters += entry[field]?.length ?? 0;
    // An edit in the database can leave a null among them, which verification has to report.
    for (const subject of entry.subjects ?? []) characters += subject?.length ?? 0;
  }
  return characters;
}

/** A JSON column's value. Text that is no JSON, which only tampering leaves, is shown as text. */
export function readJsonColumn(text: string | null): Json {
  if (text === null) return null;
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

export function headerOf(entry: StoredEntry): Header {
  const header: Header = {
    action: entry.action,
    actorHash: entry.actorHash,
    contentHash: entry.contentHash,
    entityType: entry.entityType,
    id: entry.id,
    occurredAt: entry.occurredAt,
    outcome: entry.outcome,
    prevHash: entry.prevHash,
    seq: entry.seq,
    source: entry.source,
    tenantId: entry.tenantId,
    timestamp: entry.timestamp,
    v: entry.v,
  };
  if (entry.removal !== null) header.removal = readJsonColumn(entry.removal) as Header["removal"];
  return header;
}

/** The entry's `integrityHash`, from its columns. It throws at a removal that has no canonical form. */
export function hashHeader(entry: StoredEntry): string {
  const header = headerOf(entry);
  // `headerOf` lists its members in canonical order, so only a notice's need sorting.
  return header.removal === undefined ? leafHash(JSON.stringify(header)) : headerHash(header);
}

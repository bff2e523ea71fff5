// The API's shapes, written out so that the client's declarations need no other package.
// integration-types.ts has the compiler hold them to the server's schemas.

export type Outcome = "success" | "failure" | "denied";
export type Source = "platform" | "api" | "import";

type Id = string | number | null;

export type AuditEvent = {
  action: string;
  entityType: string;
  /** Made up when left out. It is never redacted or erased, so it must not be personal. */
  id?: string;
  /** When `record` was called, by default. */
  occurredAt?: string | Date;
  outcome?: Outcome;
  userId?: Id;
  userName?: string | null;
  ipAddress?: string | null;
  userAgent?: string | null;
  entityId?: Id;
  entityName?: string | null;
  requestId?: Id;
  /** Ids or emails of the people that the event is about. Erasure finds it by these. */
  subjects?: (string | number)[];
  changes?: unknown;
  before?: unknown;
  after?: unknown;
  metadata?: unknown;
};

export type Receipt = {
  id: string;
  seq: number;
  timestamp: string;
  integrityHash: string;
  duplicate: boolean;
};

type Texts = "userId" | "userName" | "ipAddress" | "userAgent" | "apiKeyPrefix";

export type Entry = Omit<Receipt, "duplicate"> &
  Record<Texts | "entityId" | "entityName" | "requestId", string | null> &
  Record<"changes" | "before" | "after" | "metadata", unknown> & {
    tenantId: string;
    occurredAt: string;
    source: Source;
    action: string;
    entityType: string;
    outcome: Outcome;
    subjects: string[] | null;
    erased: boolean;
    erasedParts: ("actor" | "content")[];
    /** Of the fields that are redacted alike on both sides: which changed, and which did not. */
    redactedDiff?: unknown;
    removal?: unknown;
    prevHash: string;
  };

/** A list means any of its values. */
type AnyOf<T> = T | readonly T[];

export type EntryFilters = Partial<
  Record<
    "entityType" | "entityId" | "action" | "userId" | "subject" | "requestId" | "q",
    AnyOf<string>
  >
> & {
  outcome?: AnyOf<Outcome>;
  source?: AnyOf<Source>;
  startDate?: string | Date;
  endDate?: string | Date;
  /** A `seq`: only the entries after it. */
  after?: number;
};

export type InclusionProof = { header: unknown; proof: string[]; checkpoint: string };
export type ConsistencyProof = { proof: string[]; checkpoint: string };

/** A model or agent call. It needs `model` or `agent`. */
export type AiCall = Partial<
  Record<"request_id" | "model" | "modality" | "agent" | "action" | "api_key_prefix", string> &
    Record<"input_text" | "output_text" | "timestamp" | "event_id", string> &
    Record<"input_tokens" | "output_tokens" | "latency_ms", number>
> & {
  status?: string | number;
  user_id?: string | number;
  subjects?: (string | number)[];
  guardrails?: Partial<
    Record<"pii_detected" | "injection_detected" | "content_safety_flagged", boolean>
  >;
  tools_used?: string[];
  sources?: unknown[];
};

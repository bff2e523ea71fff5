import { z } from "zod";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { EndFilter, inOrder, StartFilter } from "@/lib/platform/dates";
import { SUCCESS_PATTERN } from "./call-status";
import { AI_CALL } from "./record-call";

export const UsageQuery = z
  .object({ start_date: StartFilter.optional(), end_date: EndFilter.optional() })
  .check(inOrder("start_date", "end_date"));

const Usage = z.object({
  name: z.string().nullable().describe("Null where a call named none, or was erased"),
  calls: z.int(),
  failed: z.int().describe("Failed, denied or of an unknown status"),
  input_tokens: z.number(),
  output_tokens: z.number(),
  median_latency_ms: z.number().nullable(),
  p95_latency_ms: z.number().nullable(),
  pii_detected: z.int(),
  injection_detected: z.int(),
  content_safety_flagged: z.int(),
});
export type Usage = z.infer<typeof Usage>;

export const UsageReport = z.object({
  total: Usage,
  by_model: z.array(Usage).describe("The 100 with the most calls"),
  by_agent: z.array(Usage).describe("The 100 with the most calls"),
  unknown_status: z.int().describe("The failed calls whose status Kairn doesn't know"),
  complete: z.boolean().describe("False when only the latest calls were counted"),
});
export type UsageReport = z.infer<typeof UsageReport>;

const MAX_COUNTED = 100_000;
const MAX_READ_BYTES = 256 << 20;
const MAX_GROUPS = 100;
const FLAGS = ["pii_detected", "injection_detected", "content_safety_flagged"];

// Any sender can record an entry of this action, with anything in its metadata.
const number = (key: string): string =>
  `CASE WHEN jsonb_typeof(call->'${key}') = 'number' THEN
     least(greatest((call->'${key}')::numeric, 0), 1e15)::numeric(19, 3)::float8 END AS ${key}`;

// An entry's outcome is fixed once it is written, and may say success where its status doesn't.
const FAILED = `outcome <> 'success' OR coalesce(
  regexp_replace(lower(left(call->>'status', 100)), '[^a-z0-9]', '', 'g') !~ '${SUCCESS_PATTERN}', false)`;

/** Counted from the log itself, so an erasure or a purge leaves no figure of a call behind. */
export async function summarizeCalls(
  scope: SqlScope,
  { start_date = "-infinity", end_date = "infinity" }: z.output<typeof UsageQuery>,
): Promise<UsageReport> {
  const rows = await scope.sql<Usage & { level: number; bytes: number; unknown: number }>(
    `WITH entries AS (
       SELECT outcome, api_key_prefix, bytes, metadata::jsonb AS call FROM (
         SELECT outcome, api_key_prefix, metadata,
           sum(coalesce(octet_length(metadata), 0)) OVER (ORDER BY seq DESC) AS bytes
         FROM audit_logs
         WHERE tenant_id = $1 AND action = $2 AND entity_type = $3 AND occurred_at BETWEEN $4 AND $5
         ORDER BY seq DESC LIMIT ${MAX_COUNTED}
       ) latest WHERE bytes - coalesce(octet_length(metadata), 0) < ${MAX_READ_BYTES} OFFSET 0
     ), calls AS MATERIALIZED (
       SELECT ${FAILED} AS failed, call->'unknown_status' = 'true' AS unknown, bytes,
         left(call->>'model', 200) AS model,
         coalesce(bound.agent, left(call->>'agent', 200)) AS agent,
         ${["input_tokens", "output_tokens", "latency_ms"].map(number)},
         ${FLAGS.map((flag) => `call->'guardrails'->'${flag}' = 'true' AS ${flag}`)}
       FROM entries LEFT JOIN agent_keys bound ON tenant_id = $1 AND key_prefix = api_key_prefix
     )
     SELECT grouping(model, agent) AS level, coalesce(model, agent) AS name, count(*) AS calls,
       count(*) FILTER (WHERE failed) AS failed, count(*) FILTER (WHERE unknown) AS unknown,
       coalesce(max(bytes), 0) AS bytes,
       coalesce(sum(input_tokens), 0) AS input_tokens,
       coalesce(sum(output_tokens), 0) AS output_tokens,
       percentile_disc(0.5) WITHIN GROUP (ORDER BY latency_ms) AS median_latency_ms,
       percentile_disc(0.95) WITHIN GROUP (ORDER BY latency_ms) AS p95_latency_ms,
       ${FLAGS.map((flag) => `count(*) FILTER (WHERE ${flag}) AS ${flag}`)}
     FROM calls GROUP BY GROUPING SETS (model, agent, ()) ORDER BY calls DESC, name`,
    [scope.tenantId, AI_CALL.action, AI_CALL.entityType, start_date, end_date],
  );
  // `grouping` has a bit set for each column that the row is not grouped by.
  const at = (wanted: number): Usage[] =>
    rows
      .flatMap(({ level, bytes, unknown, ...usage }) => (level === wanted ? usage : []))
      .slice(0, MAX_GROUPS);
  const [total] = at(0b11);
  if (!total) throw new Error("The summary has no total");
  const complete = total.calls < MAX_COUNTED && rows.every(({ bytes }) => bytes < MAX_READ_BYTES);
  const unknown_status = rows.find(({ level }) => level === 0b11)?.unknown ?? 0;
  return { total, by_model: at(0b01), by_agent: at(0b10), unknown_status, complete };
}

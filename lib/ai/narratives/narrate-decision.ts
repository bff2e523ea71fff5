import { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { draftEvent } from "@/lib/audit/draft-events";
import { appendDraft } from "@/lib/audit/record-action";
import { redactionRules } from "@/lib/audit/redaction-rules";
import { type TenantScope, withTenantScope } from "@/lib/platform/database/tenant-scope";
import { hmacHex } from "@/lib/platform/encryption";
import { inTenantShare, inTurn } from "@/lib/platform/in-turn";
import { notFound, Problem } from "@/lib/platform/problem";
import { type Tenant, tenantKey } from "@/lib/platform/tenant";
import { inThread } from "@/lib/platform/threads";
import { findCustomer } from "@/lib/records/customers";
import { DECISION_TRACES, type StoredRecord } from "@/lib/records/kinds";
import { selectRecords } from "@/lib/records/timed-records";
import { redactAll } from "@/lib/redaction/redact-all";
import { requireMember } from "../require-member";
import { type Provider, readAiSettings, readProvider } from "../settings";
import { askProvider } from "./ask-provider";
import { buildPrompt, type Facts, MODES } from "./build-prompt";
import { CHOOSE_FACTS } from "./facts-task";
import { readNarrative, storeNarrative } from "./narrative-cache";

const mode = z.enum(MODES, { error: "must be regulator, agent or customer" });

export const NarrativeRequest = z
  .strictObject({ mode: mode.optional() })
  .meta({ required: ["mode"] });

export const Narrative = z.object({
  narrative: z.string(),
  mode,
  model: z.string(),
  cached: z.boolean(),
  omittedFacts: z
    .int()
    .optional()
    .describe("Offers, contributions and reasons that the model wasn't given, where there are any"),
});
export type Narrative = z.infer<typeof Narrative>;

const EXCERPT_LENGTH = 200;
/** Part of the cache's key. Raise it when the checks of an answer get stricter. */
const CHECKS_VERSION = 2;

function inScope<T>(tenant: Tenant, work: (scope: TenantScope) => Promise<T>): Promise<T> {
  return inTenantShare(tenant.id, () => withTenantScope(tenant.id, work));
}

/** Locked, so that an erasure comes wholly before the transaction or wholly after it. */
async function lockTrace(scope: TenantScope, id: string): Promise<StoredRecord> {
  const [trace] = await selectRecords(scope, DECISION_TRACES, "id = $2 FOR KEY SHARE", [id]);
  if (!trace) throw notFound("Decision trace");
  return trace;
}

async function readFacts(tenant: Tenant, id: string): Promise<Facts> {
  const [trace, customer] = await inScope(tenant, async (scope) => {
    const locked = await lockTrace(scope, id);
    return [locked, await findCustomer(scope, tenant, locked.customerId ?? "")] as const;
  });
  return inThread(tenant.id, CHOOSE_FACTS, {
    rules: redactionRules(tenant),
    traceJson: JSON.stringify(trace),
    customer: { customerId: trace.customerId ?? "", name: customer?.name, email: customer?.email },
    attributesJson: customer?.attributes?.text ?? "null",
  });
}

function requireProvider(tenant: Tenant): Provider {
  if (!readAiSettings(tenant).aiAnalyzerSettings.llmExplanationsEnabled) {
    const detail =
      "Narratives are off. Set aiAnalyzerSettings.llmExplanationsEnabled with PATCH /settings.";
    throw new Problem(403, "narratives_disabled", detail);
  }
  const provider = readProvider(tenant);
  if (provider) return provider;
  const detail =
    "No provider is set up. Set baseUrl and model in aiAnalyzerSettings with PATCH /settings.";
  throw new Problem(409, "no_provider", detail);
}

/**
 * The excerpt tells why one person was decided about as they were, and Kairn's own entries can
 * never be erased. So this one is written as a sender's, with the customer as its subject.
 */
async function recordForRegulator(
  scope: TenantScope,
  tenant: Tenant,
  { apiKeyPrefix, ...who }: Actor,
  trace: StoredRecord,
  { narrative, mode, model, cached }: Narrative,
): Promise<void> {
  // Redacted before it is cut, since half of a card number is no longer found.
  const { texts } = await redactAll(tenant.id, redactionRules(tenant), [narrative]);
  const excerpt = [...(texts[0] ?? "")].slice(0, EXCERPT_LENGTH).join("");
  const event = {
    ...who,
    action: "generate_narrative",
    entityType: DECISION_TRACES.entityType,
    entityId: trace.id,
    subjects: [trace.customerId ?? []].flat(),
    metadata: { mode, model, cached, excerpt },
  };
  await appendDraft(scope, await draftEvent(event, { tenant, source: "api", apiKeyPrefix }));
}

/** No transaction is open while the provider works. */
export async function narrateDecision(
  tenant: Tenant,
  actor: Actor,
  traceId: string,
  request: z.output<typeof NarrativeRequest>,
): Promise<Narrative> {
  const facts = await readFacts(tenant, traceId);
  const mode = requireMember("mode", request.mode);
  const provider = requireProvider(tenant);
  const { omittedFacts, ...given } = facts;
  if (Object.values(given).every((fact) => !fact?.length)) {
    const detail = "The trace has no offers, contributions or policy reasons to explain it by.";
    throw new Problem(422, "nothing_to_explain", detail);
  }
  const { model, protocol, baseUrl } = provider;
  const prompt = buildPrompt(mode, facts);
  const inputs = JSON.stringify([CHECKS_VERSION, protocol, baseUrl, model, prompt]);
  const key = { traceId, mode, model, inputHash: hmacHex(tenantKey(tenant, "narratives"), inputs) };

  // In turn, so that a second click waits for the first and is answered from the cache.
  return inTurn(`narrative/${traceId}/${key.inputHash}`, async () => {
    const kept = await inScope(tenant, (scope) => readNarrative(scope, tenant, key));
    const narrative = kept ?? (await askProvider(tenant.id, provider, prompt));
    const answer = { narrative, mode, model, cached: kept !== undefined, omittedFacts };
    await inScope(tenant, async (scope) => {
      const trace = await lockTrace(scope, traceId);
      if (!answer.cached) await storeNarrative(scope, tenant, key, narrative);
      if (mode === "regulator") await recordForRegulator(scope, tenant, actor, trace, answer);
    });
    return answer;
  });
}

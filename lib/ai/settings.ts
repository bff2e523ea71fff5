import { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { requiredText } from "@/lib/platform/fields";
import {
  type Cell,
  changeSetting,
  decryptCell,
  encryptCell,
  holdSettings,
  type Tenant,
} from "@/lib/platform/tenant";
import { Version, versionOf } from "@/lib/platform/versions";
import { HeaderToken, requireSameOrigin, screenField } from "@/lib/webhooks/destination";

const flag = z.boolean({ error: "must be true or false" });
const protocol = z.enum(["openai", "anthropic"], { error: "must be openai or anthropic" });

const Analyzer = z.object({
  llmExplanationsEnabled: flag.default(false),
  provider: protocol.default("openai").describe("`openai` is any OpenAI-compatible endpoint"),
  baseUrl: z.string().nullable().default(null),
  model: z.string().nullable().default(null),
});

const Stored = z.object({
  aiAnalyzerSettings: Analyzer.extend({ sealedKey: z.string().nullable().default(null) }).prefault(
    {},
  ),
  aiAuditSettings: z
    .object({
      storeText: flag.default(true).describe("False drops prompts and responses of AI calls"),
    })
    .prefault({}),
});
type Stored = z.output<typeof Stored>;

export const Settings = Stored.extend({
  aiAnalyzerSettings: Analyzer.extend({ hasApiKey: z.boolean() }),
  version: Version,
});
export type Settings = z.output<typeof Settings>;

export const SettingsChange = z
  .strictObject({
    aiAnalyzerSettings: z
      .strictObject({
        llmExplanationsEnabled: flag,
        provider: protocol,
        baseUrl: requiredText(2000).trim().nullable(),
        model: requiredText(200).trim().nullable(),
        apiKey: HeaderToken.nullable().describe("Stored encrypted, and never returned"),
      })
      .partial(),
    aiAuditSettings: z.strictObject({ storeText: flag }).partial(),
  })
  .partial();
type SettingsChange = z.output<typeof SettingsChange>;

export type Provider = {
  protocol: z.infer<typeof protocol>;
  baseUrl: string;
  model: string;
  apiKey: string | null;
};

const KEY_CELL: Cell = ["tenants", "aiAnalyzerSettings", "apiKey"];

function shown(stored: Stored): Settings {
  const { sealedKey, ...analyzer } = stored.aiAnalyzerSettings;
  const aiAnalyzerSettings = { ...analyzer, hasApiKey: sealedKey !== null };
  return { ...stored, aiAnalyzerSettings, version: versionOf(stored) };
}

export function readAiSettings(tenant: Tenant): Settings {
  return shown(Stored.parse(tenant.settings));
}

export function readProvider(tenant: Tenant): Provider | undefined {
  const { provider, baseUrl, model, sealedKey } = Stored.parse(tenant.settings).aiAnalyzerSettings;
  if (!baseUrl || !model) return undefined;
  const apiKey =
    sealedKey && decryptCell<string>(tenant, KEY_CELL, Buffer.from(sealedKey, "base64"));
  return { protocol: provider, baseUrl, model, apiKey };
}

function changeAnalyzer(
  tenant: Tenant,
  before: Stored["aiAnalyzerSettings"],
  { apiKey, ...change }: NonNullable<SettingsChange["aiAnalyzerSettings"]>,
): Stored["aiAnalyzerSettings"] {
  const after = { ...before, ...change };
  if (change.baseUrl) screenField(tenant.id, "aiAnalyzerSettings.baseUrl", change.baseUrl);
  if (apiKey !== undefined) {
    after.sealedKey = apiKey && encryptCell(tenant, KEY_CELL, apiKey).toString("base64");
  } else if (change.baseUrl === null) {
    after.sealedKey = null;
  } else if (before.sealedKey && before.baseUrl && change.baseUrl) {
    requireSameOrigin(before.baseUrl, change.baseUrl, "aiAnalyzerSettings.apiKey");
  }
  return after;
}

/** For the log, which auditors read: a URL's path or query may hold a token. */
function terms({
  aiAnalyzerSettings: { baseUrl, ...analyzer },
  version,
  ...rest
}: Settings): object {
  const origin = baseUrl && new URL(baseUrl).origin;
  return { ...rest, aiAnalyzerSettings: { ...analyzer, origin } };
}

/** Changes the members that are given, and leaves the others. */
export async function changeAiSettings(
  scope: SqlScope,
  actor: Actor,
  { aiAnalyzerSettings = {}, aiAuditSettings = {} }: SettingsChange,
): Promise<Settings> {
  const tenant = await holdSettings(scope);
  const before = Stored.parse(tenant.settings);
  const after: Stored = {
    aiAnalyzerSettings: changeAnalyzer(tenant, before.aiAnalyzerSettings, aiAnalyzerSettings),
    aiAuditSettings: { ...before.aiAuditSettings, ...aiAuditSettings },
  };
  for (const [name, value] of Object.entries(after)) await changeSetting(scope, name, value);
  await recordAction(scope, actor, {
    action: "update",
    entityType: "ai_settings",
    before: terms(shown(before)),
    after: terms(shown(after)),
    metadata: { changed: Object.keys({ ...aiAnalyzerSettings, ...aiAuditSettings }) },
  });
  return shown(after);
}

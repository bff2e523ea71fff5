import { changeAiSettings, readAiSettings, Settings, SettingsChange } from "@/lib/ai/settings";
import { defineRoute } from "@/lib/http/define-route";
import { holdSettings } from "@/lib/platform/tenant";
import { requireVersion } from "@/lib/platform/versions";

export const GET = defineRoute({
  summary: "Read the tenant's AI settings",
  permission: "admin",
  response: { 200: Settings },
  scoped: false,
  handler: ({ tenant }) => readAiSettings(tenant),
});

export const PATCH = defineRoute({
  summary: "Change the tenant's AI settings",
  permission: "admin",
  body: SettingsChange,
  versioned: true,
  response: { 200: Settings },
  async handler({ scope, actor, body, seen }) {
    requireVersion(seen, readAiSettings(await holdSettings(scope)));
    return changeAiSettings(scope, actor, body);
  },
});

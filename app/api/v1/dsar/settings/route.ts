import { changeDsarSettings, DsarSettings, dsarSettings } from "@/lib/dsar/settings";
import { defineRoute } from "@/lib/http/define-route";
import { holdSettings } from "@/lib/platform/tenant";
import { requireVersion, Version, withVersion } from "@/lib/platform/versions";

const Shown = DsarSettings.extend({ version: Version });

export const GET = defineRoute({
  summary: "Read the settings of privacy requests",
  permission: "policies:read",
  response: { 200: Shown },
  scoped: false,
  handler: ({ tenant }) => withVersion(dsarSettings(tenant)),
});

export const PUT = defineRoute({
  summary: "Replace the settings of privacy requests",
  permission: "admin",
  body: DsarSettings,
  versioned: true,
  response: { 200: Shown },
  async handler({ scope, actor, body, seen }) {
    requireVersion(seen, withVersion(dsarSettings(await holdSettings(scope))));
    return withVersion(await changeDsarSettings(scope, actor, body));
  },
});

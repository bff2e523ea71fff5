import { type OpenConnector, openConnectors } from "@/lib/connectors/connector";
import { withTenantScope } from "@/lib/platform/database/tenant-scope";
import type { Tenant } from "@/lib/platform/tenant";
import { AUDIT_SOURCE } from "./audit";
import { databaseSource } from "./database";
import { endpointSource } from "./endpoint";
import { RECORD_SOURCES } from "./records";
import type { Source } from "./source";

const SWITCHED_OFF = "It is switched off for privacy requests.";

/** `connectors` are those that are switched on. */
export type Reach = { connectors: OpenConnector[]; sources: Source[] };

/** Every place that may hold a person's data, Kairn's own first. */
export async function reachOf(tenant: Tenant): Promise<Reach> {
  const all = await withTenantScope(tenant.id, (scope) => openConnectors(scope, tenant));
  const connectors = all.filter(({ inRequests }) => inRequests);
  const outside = all.map((connector) => {
    const source = (connector.type === "rest" ? endpointSource : databaseSource)(connector);
    return connector.inRequests ? source : { ...source, skipped: SWITCHED_OFF };
  });
  return { connectors, sources: [...RECORD_SOURCES, AUDIT_SOURCE, ...outside] };
}

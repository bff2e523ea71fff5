import { randomBytes } from "node:crypto";
import { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { type Json, toJson } from "@/lib/ledger/json";
import { lockForTenant } from "@/lib/platform/database/sql-scope";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { requiredText } from "@/lib/platform/fields";
import type { JsonPage } from "@/lib/platform/json-page";
import { listSettings } from "@/lib/platform/list-settings";
import { Guard } from "@/lib/platform/outbound/guard";
import { screenUrl } from "@/lib/platform/outbound/http";
import { screenPostgresUrl } from "@/lib/platform/outbound/postgres";
import { invalid, isProblem, Problem } from "@/lib/platform/problem";
import { newSecret } from "@/lib/platform/secrets";
import { encryptCell, type Tenant } from "@/lib/platform/tenant";
import { requireVersion, type SeenVersion, Version } from "@/lib/platform/versions";
import {
  AUTH_CONFIGS,
  type AuthConfig,
  type ConnectorType,
  cellOf,
  type OpenConnector,
  openConnector,
  openConnectors,
  openRow,
} from "./connector";
import { DataMap, labelOf } from "./data-map";
import { requireRoomForMap } from "./map-room";

const MAX_CONNECTORS = 50;
const Type = z.enum(["postgres", "rest"], { error: "must be postgres or rest" });

export const NewConnector = z.strictObject({
  name: requiredText(100).trim(),
  type: Type,
  authConfig: z
    .record(z.string(), z.unknown(), { error: "must be an object with a url" })
    .describe(
      "`{url, caCertificate?}` for postgres, `{url, secret?, token?}` for rest. Never returned",
    ),
  dataMap: DataMap.nullish(),
  inRequests: z.boolean().optional().describe("Whether privacy requests reach it. True by default"),
});
export const ConnectorChange = NewConnector.partial().extend({
  notes: z
    .array(z.string())
    .optional()
    .describe("Ignored, so that the answer of `discover` can be sent as it is"),
});

export const Connector = z.object({
  id: z.string(),
  name: z.string(),
  type: Type,
  dataMap: DataMap.nullable(),
  inRequests: z.boolean(),
  createdAt: z.string(),
  updatedAt: z.string(),
  version: Version,
  signingSecret: z.string().optional().describe("Only in the answer that made it"),
});
export type Connector = z.infer<typeof Connector>;

function describe({
  id,
  name,
  type,
  dataMap,
  inRequests,
  createdAt,
  updatedAt,
  version,
}: OpenConnector): Connector {
  const times = { createdAt: createdAt.toISOString(), updatedAt: updatedAt.toISOString() };
  return { id, name, type, dataMap, inRequests, ...times, version };
}

/** What the audit entry says of it: no credential, and the map in outline. */
function outline({ name, type, inRequests, dataMap }: OpenConnector): Json {
  const tables = dataMap?.tables.map((table) =>
    `${labelOf(table)}: ${table.action} ${table.columns.map((column) => column.name).join(", ")}`.trim(),
  );
  return toJson({ name, type, inRequests, subject: dataMap?.subject, tables });
}

function checkedAuth(tenant: Tenant, type: ConnectorType, given: unknown): AuthConfig {
  const { data, error } = AUTH_CONFIGS[type].safeParse(given);
  if (error) {
    throw invalid(
      error.issues.map(({ path, message }) => ({
        path: ["authConfig", ...path].join("."),
        message,
      })),
    );
  }
  try {
    (type === "rest" ? screenUrl : screenPostgresUrl)(new Guard(tenant.id), data.url);
  } catch (refusal) {
    if (!isProblem(refusal)) throw refusal;
    const { code, message } = refusal;
    throw new Problem(400, code, message, { errors: [{ path: "authConfig.url", message }] });
  }
  return data;
}

async function sealMap(
  scope: TenantScope,
  tenant: Tenant,
  id: string,
  type: ConnectorType,
  map?: DataMap | null,
): Promise<Buffer<ArrayBuffer> | null> {
  if (map && type !== "postgres")
    throw invalid([{ path: "dataMap", message: "is only for a postgres connector" }]);
  if (!map) return null;
  const sealed = encryptCell(tenant, cellOf(id, "data_map"), toJson(map));
  await requireRoomForMap(scope, id, sealed.length);
  return sealed;
}

export async function createConnector(
  scope: TenantScope,
  tenant: Tenant,
  actor: Actor,
  { name, type, authConfig, dataMap, inRequests = true }: z.output<typeof NewConnector>,
): Promise<Connector> {
  const auth = checkedAuth(tenant, type, authConfig);
  await lockForTenant(scope, "connectors");
  if ((await scope.db.connector.count()) >= MAX_CONNECTORS) {
    throw new Problem(409, "limit_reached", `The limit is ${MAX_CONNECTORS} connectors.`);
  }
  const signingSecret = type === "rest" && !auth.secret ? newSecret() : undefined;
  const id = `con_${randomBytes(12).toString("hex")}`;
  const now = new Date();
  const row = await scope.db.connector.create({
    data: {
      tenantId: tenant.id,
      id,
      name,
      type,
      authConfig: encryptCell(
        tenant,
        cellOf(id, "auth_config"),
        toJson({ secret: signingSecret, ...auth }),
      ),
      dataMap: await sealMap(scope, tenant, id, type, dataMap),
      inRequests,
      createdAt: now,
      updatedAt: now,
    },
  });
  const made = openRow(tenant, row);
  await recordAction(scope, actor, {
    action: "create",
    entityType: "connector",
    entityId: id,
    after: outline(made),
  });
  return { ...describe(made), signingSecret };
}

export function listConnectors(scope: TenantScope, tenant: Tenant): Promise<JsonPage> {
  return listSettings(
    scope,
    { table: "connectors", column: "data_map", order: "created_at, id" },
    async () => (await openConnectors(scope, tenant)).map(describe),
    (own, id) => getConnector(own, tenant, id),
  );
}

export async function getConnector(
  scope: TenantScope,
  tenant: Tenant,
  id: string,
): Promise<Connector> {
  return describe(await openConnector(scope, tenant, id));
}

/** A new `authConfig` replaces the old one whole, so that a stored token can't be sent to a new host. */
export async function changeConnector(
  scope: TenantScope,
  tenant: Tenant,
  actor: Actor,
  id: string,
  change: z.output<typeof ConnectorChange>,
  seen?: SeenVersion,
): Promise<Connector> {
  await lockForTenant(scope, "connectors");
  const before = await openConnector(scope, tenant, id);
  requireVersion(seen, before);
  const {
    name = before.name,
    type = before.type,
    inRequests = before.inRequests,
    dataMap = before.dataMap,
  } = change;
  if (type !== before.type)
    throw invalid([{ path: "type", message: "can't be changed; make a new connector" }]);
  // The signing secret is never sent anywhere, so it can stay.
  const auth = change.authConfig
    ? { secret: before.authConfig.secret, ...checkedAuth(tenant, type, change.authConfig) }
    : before.authConfig;
  await scope.db.connector.updateMany({
    where: { id },
    data: {
      name,
      inRequests,
      authConfig: encryptCell(tenant, cellOf(id, "auth_config"), toJson(auth)),
      dataMap: await sealMap(scope, tenant, id, type, dataMap),
      updatedAt: new Date(),
    },
  });
  const after = await openConnector(scope, tenant, id);
  await recordAction(scope, actor, {
    action: "update",
    entityType: "connector",
    entityId: id,
    before: outline(before),
    after: outline(after),
    metadata: { reconnected: change.authConfig !== undefined },
  });
  return describe(after);
}

export async function deleteConnector(
  scope: TenantScope,
  tenant: Tenant,
  actor: Actor,
  id: string,
): Promise<Connector> {
  await lockForTenant(scope, "connectors");
  const gone = await openConnector(scope, tenant, id);
  await scope.db.connector.deleteMany({ where: { id } });
  await recordAction(scope, actor, {
    action: "delete",
    entityType: "connector",
    entityId: id,
    before: outline(gone),
  });
  return describe(gone);
}

import { z } from "zod";
import type { Connector as Row } from "@/lib/platform/database/generated/client";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { notFound } from "@/lib/platform/problem";
import { type Cell, decryptCell, type Tenant } from "@/lib/platform/tenant";
import { versionOf } from "@/lib/platform/versions";
import type { DataMap } from "./data-map";

const Url = z.string({ error: "is required" }).trim().max(2000);

export const AUTH_CONFIGS = {
  postgres: z.strictObject({
    url: Url,
    caCertificate: z
      .string()
      .max(200_000)
      .includes("BEGIN CERTIFICATE", { error: "must be a PEM certificate" })
      .optional(),
  }),
  rest: z.strictObject({
    url: Url,
    secret: z
      .string()
      .min(16, "must be at least 16 characters")
      .max(500)
      .optional()
      .describe("Signs each call. One is made, and shown once, when it is left out"),
    token: z
      .string()
      .regex(/^[!-~]{1,4000}$/, "must be printable ASCII with no spaces")
      .optional()
      .describe("Sent as a Bearer token"),
  }),
};

export type ConnectorType = keyof typeof AUTH_CONFIGS;
export type AuthConfig = z.output<typeof AUTH_CONFIGS.postgres> &
  z.output<typeof AUTH_CONFIGS.rest>;

/** With its credentials in the clear. It never leaves the server. */
export type OpenConnector = Omit<Row, "type" | "authConfig" | "dataMap"> & {
  type: ConnectorType;
  authConfig: AuthConfig;
  dataMap: DataMap | null;
  version: string;
};

export function cellOf(id: string, column: "auth_config" | "data_map"): Cell {
  return ["connectors", id, column];
}

export function openRow(tenant: Tenant, row: Row): OpenConnector {
  return {
    ...row,
    type: row.type as ConnectorType,
    authConfig: decryptCell<AuthConfig>(tenant, cellOf(row.id, "auth_config"), row.authConfig),
    dataMap: row.dataMap && decryptCell<DataMap>(tenant, cellOf(row.id, "data_map"), row.dataMap),
    version: versionOf(row.id, row.name, row.inRequests, row.authConfig, row.dataMap),
  };
}

export async function openConnector(
  scope: TenantScope,
  tenant: Tenant,
  id: string,
): Promise<OpenConnector> {
  const row = await scope.db.connector.findFirst({ where: { id } });
  if (!row) throw notFound("Connector");
  return openRow(tenant, row);
}

export async function openConnectors(scope: TenantScope, tenant: Tenant): Promise<OpenConnector[]> {
  const rows = await scope.db.connector.findMany({
    orderBy: [{ createdAt: "asc" }, { id: "asc" }],
  });
  return rows.map((row) => openRow(tenant, row));
}

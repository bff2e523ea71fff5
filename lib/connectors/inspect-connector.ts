import { z } from "zod";
import { withTenantScope } from "@/lib/platform/database/tenant-scope";
import type { OutsideDatabase } from "@/lib/platform/outbound/postgres";
import { isProblem, Problem } from "@/lib/platform/problem";
import type { Tenant } from "@/lib/platform/tenant";
import { requireVersion, type SeenVersion } from "@/lib/platform/versions";
import { callEndpoint } from "./call-endpoint";
import { type OpenConnector, openConnector } from "./connector";
import { DataMap, labelOf } from "./data-map";
import { type Catalog, readCatalog } from "./postgres/catalog";
import { type FittedMap, fitMap, misfit, unmappedTables } from "./postgres/fit-map";
import { type Proposal, proposeMap } from "./postgres/propose-map";
import { inConnectorTransaction, qualified, selectJson } from "./postgres/session";

export const TestResult = z.object({
  ok: z.boolean().describe("It can be reached, and its data map fits"),
  reachable: z.boolean(),
  detail: z.string(),
  code: z.string().optional(),
  notes: z.array(z.string()),
});
export type TestResult = z.infer<typeof TestResult>;

export const DiscoverRequest = z
  .strictObject({ subjectTable: z.string().min(1, "must not be empty").max(400).optional() })
  .default({});
export const Discovery = z.object({ dataMap: DataMap, notes: z.array(z.string()) });

const names = z.array(z.string());
const TableName = z.object({ schema: z.string(), name: z.string() });

export const DatabaseSchema = z.object({
  tables: z.array(
    TableName.extend({
      columns: z.array(
        z.object({
          name: z.string(),
          type: z.string(),
          nullable: z.boolean(),
          unique: z.boolean(),
          generated: z.boolean(),
        }),
      ),
      primaryKey: names,
      foreignKeys: z.array(z.object({ columns: names, parent: TableName, parentColumns: names })),
    }),
  ),
});
export type DatabaseSchema = z.infer<typeof DatabaseSchema>;

// No transaction of Kairn's stays open while another system is waited for.
function load(tenant: Tenant, id: string): Promise<OpenConnector> {
  return withTenantScope(tenant.id, (scope) => openConnector(scope, tenant, id));
}

async function loadCatalog(tenant: Tenant, id: string): Promise<Catalog> {
  const connector = await load(tenant, id);
  if (connector.type !== "postgres")
    throw new Problem(409, "not_a_database", "Only a postgres connector has tables.");
  return inConnectorTransaction(connector, "READ ONLY", readCatalog);
}

export async function discoverMap(
  tenant: Tenant,
  id: string,
  subjectTable?: string,
): Promise<Proposal> {
  return proposeMap(await loadCatalog(tenant, id), subjectTable);
}

export async function describeSchema(tenant: Tenant, id: string): Promise<DatabaseSchema> {
  return DatabaseSchema.parse({ tables: [...(await loadCatalog(tenant, id)).values()] });
}

/** What the login may not do that an erasure needs. It can still serve exports. */
async function missingRights(database: OutsideDatabase, map: FittedMap): Promise<string[]> {
  const notes: string[] = [];
  for (const { label, actual, mapped, replacements } of map.tables.values()) {
    const [may] = await selectJson<Record<string, boolean>>(
      database,
      `SELECT has_table_privilege($1, 'SELECT') AS read, has_table_privilege($1, 'DELETE') AS delete,
         (SELECT bool_and(has_column_privilege($1, name, 'UPDATE')) FROM unnest($2::text[]) name) AS update,
         row_security_active($1::text) AS limited`,
      [qualified(actual), [...replacements.keys()]],
    );
    if (!may?.read) throw misfit(`the login may not read ${label}`);
    if (may.limited)
      throw misfit(
        `row-level security may hide rows of ${label} from the login; give it BYPASSRLS`,
      );
    if (mapped.action === "delete" && !may.delete)
      notes.push(`The login may not delete from ${label}.`);
    if (replacements.size > 0 && !may.update) notes.push(`The login may not update ${label}.`);
  }
  return notes;
}

async function replicaNote(database: OutsideDatabase): Promise<string[]> {
  const [server] = await selectJson<{ isReplica: boolean }>(
    database,
    `SELECT pg_is_in_recovery() AS "isReplica"`,
  );
  return server?.isReplica
    ? ["The database is a read-only replica. It can serve exports, but an erasure can't change it."]
    : [];
}

export async function testConnector(
  tenant: Tenant,
  id: string,
  seen: SeenVersion,
): Promise<TestResult> {
  const connector = await load(tenant, id);
  requireVersion(seen, connector);
  const { dataMap } = connector;
  try {
    if (connector.type === "rest") {
      await callEndpoint(connector, { type: "test" }, z.unknown());
      return {
        ok: true,
        reachable: true,
        detail: "The endpoint accepted a signed call.",
        notes: [],
      };
    }
    return await inConnectorTransaction(connector, "READ ONLY", async (database) => {
      const catalog = await readCatalog(database);
      const replica = await replicaNote(database);
      if (!dataMap)
        return {
          ok: true,
          reachable: true,
          detail: "Connected. There is no data map yet.",
          notes: replica,
        };
      const map = fitMap(catalog, dataMap);
      const unmapped = unmappedTables(map, dataMap).map(
        (table) => `${labelOf(table)} refers to a table of the map, and isn't in it.`,
      );
      const notes = [...replica, ...(await missingRights(database, map)), ...unmapped];
      return { ok: true, reachable: true, detail: "Connected, and the data map fits.", notes };
    });
  } catch (error) {
    if (!isProblem(error)) throw error;
    const { code, message: detail } = error;
    return { ok: false, reachable: !code.startsWith("outbound_"), code, detail, notes: [] };
  }
}

import pg from "pg";
import { defaultRedactor } from "@/lib/pii/redactor";
import { Guard } from "@/lib/platform/outbound/guard";
import { connectPostgres, type OutsideDatabase } from "@/lib/platform/outbound/postgres";
import { Problem } from "@/lib/platform/problem";
import type { OpenConnector } from "../connector";
import type { TableName } from "../data-map";

export const quote = pg.escapeIdentifier;

export function qualified({ schema, name }: TableName): string {
  return `${quote(schema)}.${quote(name)}`;
}

/** The rows of a query, read from their JSON. */
export async function selectJson<Row>(
  database: OutsideDatabase,
  query: string,
  values?: unknown[],
): Promise<Row[]> {
  const { rows } = await database.query<{ json: string }>(
    `SELECT to_json(q) AS json FROM (${query}) q`,
    values,
  );
  return rows.map(({ json }) => JSON.parse(json));
}

// With row_security off, a policy that would hide rows is an error, not a person with no data.
// With jit on, compiling the catalogue's query can take many times as long as running it.
const SETTINGS = `SET LOCAL row_security = off; SET LOCAL lock_timeout = '20s';
  SET LOCAL statement_timeout = '110s'; SET LOCAL standard_conforming_strings = on;
  SET LOCAL TimeZone = 'UTC'; SET LOCAL DateStyle = 'ISO'; SET LOCAL extra_float_digits = 1;
  SET LOCAL jit = off`;

/** It is stored, so it must hold no row: not the error's detail, a quoted value, or a trigger's own words. */
function describe({ code = "", message, where }: pg.DatabaseError): string {
  if (code.startsWith("P0") || /\bat RAISE\b/.test(where ?? "")) {
    return `A trigger or function in the database refused (SQLSTATE ${code}). The database's log has its message.`;
  }
  return `The database answered: ${defaultRedactor.text(code.startsWith("22") ? message.replace(/".*"/s, "…") : message)}`;
}

/**
 * One transaction, and one snapshot, on a connector's database. It is rolled back unless `work`
 * sends COMMIT itself.
 */
export async function inConnectorTransaction<T>(
  { tenantId, authConfig }: OpenConnector,
  mode: "READ ONLY" | "READ WRITE",
  work: (database: OutsideDatabase) => Promise<T>,
): Promise<T> {
  const { url, caCertificate } = authConfig;
  const database = await connectPostgres(new Guard(tenantId), url, { caCertificate });
  try {
    await database.query(`BEGIN ISOLATION LEVEL REPEATABLE READ ${mode}; ${SETTINGS}`);
    return await work(database);
  } catch (error) {
    if (!(error instanceof pg.DatabaseError)) throw error;
    const members = { sqlState: error.code };
    throw new Problem(502, "connector_error", describe(error), {
      members,
    });
  } finally {
    await database.close();
  }
}

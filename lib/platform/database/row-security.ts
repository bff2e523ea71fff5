import { z } from "zod";
import { changeSchema, ownerScope } from "./owner";
import type { SqlScope } from "./sql-scope";

const TableSecurity = z.object({
  table: z.string(),
  enabled: z.boolean(),
  forced: z.boolean(),
  policy: z.boolean().describe("`tenant_isolation` is present and unaltered"),
  otherPolicies: z.array(z.string()).describe("Policies that Kairn didn't make and that open rows"),
});

export const RowSecurity = z.object({
  protected: z.boolean().describe("Every table is protected, under a role that can't bypass it"),
  role: z.string(),
  roleBypasses: z.boolean(),
  tables: z.array(TableSecurity),
});
export type RowSecurity = z.infer<typeof RowSecurity>;

// The policies' conditions, as PostgreSQL prints them back.
const ISOLATION = "(tenant_id = current_setting('app.tenant_id'::text, true))";
const LOOKUP = "(current_setting('app.lookup'::text, true) = 'on'::text)";

// A table whose foreign key was dropped still holds tenants' rows. The look-up policy opens rows to
// every request where a default of the database or the role has switched it on.
const TABLES = `
  WITH policies AS (
    SELECT tablename, policyname, permissive = 'PERMISSIVE' AS opens,
           (policyname, cmd, qual, with_check, permissive, roles) IS NOT DISTINCT FROM
             ('tenant_isolation', 'ALL', $1, $1, 'PERMISSIVE', '{public}') AS isolates,
           (policyname, cmd, qual) IS NOT DISTINCT FROM ('pre_tenant_lookup', 'SELECT', $2)
             AND current_setting('app.lookup', true) IS DISTINCT FROM 'on' AS ours,
           EXISTS (SELECT FROM unnest(roles) r
                   WHERE CASE WHEN r = 'public' THEN true ELSE pg_has_role(r, 'USAGE') END) AS applies
    FROM pg_policies WHERE schemaname = current_schema()
  )
  SELECT c.relname::text AS table, c.relrowsecurity AS enabled, c.relforcerowsecurity AS forced,
         EXISTS (SELECT FROM policies WHERE tablename = c.relname AND isolates) AS policy,
         ARRAY(SELECT policyname::text FROM policies
               WHERE tablename = c.relname AND opens AND applies AND NOT ours
                 AND policyname <> 'tenant_isolation' ORDER BY 1) AS "otherPolicies"
  FROM pg_class c
  WHERE c.oid IN (SELECT kairn_tenant_tables())
     OR c.relnamespace = quote_ident(current_schema())::regnamespace AND c.relkind = 'r'
        AND has_table_privilege(c.oid, 'SELECT')
        AND EXISTS (SELECT FROM pg_attribute WHERE attrelid = c.oid AND attname = 'tenant_id')
  ORDER BY 1`;

/** Read inside a scope, so that it describes the role that requests really run as. */
export async function readRowSecurity(scope: SqlScope): Promise<RowSecurity> {
  const tables = await scope.sql<z.infer<typeof TableSecurity>>(TABLES, [ISOLATION, LOOKUP]);
  const [role = { role: "unknown", roleBypasses: true }] = await scope.sql<
    Pick<RowSecurity, "role" | "roleBypasses">
  >(
    `SELECT rolname::text AS role, rolsuper OR rolbypassrls AS "roleBypasses"
     FROM pg_roles WHERE rolname = current_user`,
  );
  const whole = tables.every(
    (table) => table.enabled && table.forced && table.policy && table.otherPolicies.length === 0,
  );
  return { protected: whole && !role.roleBypasses, ...role, tables };
}

/**
 * Turns row-level security on and restores `tenant_isolation` on these tables. `record` runs for
 * one tenant in the same transaction.
 */
export async function protectTables(
  tables: string[],
  tenantId: string,
  record: (scope: SqlScope) => Promise<unknown>,
): Promise<void> {
  await changeSchema(async (client) => {
    // Appends lock the head before any other table, and so must this.
    await client.query("LOCK audit_heads IN EXCLUSIVE MODE");
    await client.query(
      "SELECT kairn_protect(quote_ident(name)::regclass) FROM unnest($1::text[]) name",
      [tables],
    );
    await record(await ownerScope(client, tenantId));
  });
}

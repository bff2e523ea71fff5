import type {
  Connector,
  DatabaseSchema,
  DataMap,
  Link,
  MappedTable,
  TableName,
} from "@/lib/client/types";

export type SchemaTable = DatabaseSchema["tables"][number];

/** As the API names a table in notes, previews and exports. */
export function labelOf(table: TableName): string {
  const isPlain = table.schema === "public" && !table.name.includes(".");
  return isPlain ? table.name : [table.schema, table.name].join(".");
}

export function findTable<T extends TableName>(
  tables: T[],
  label: string | undefined,
): T | undefined {
  return tables.find((table) => labelOf(table) === label);
}

export function describeLink({ columns, parent, parentColumns }: Link): string {
  return `${columns.join(", ")} → ${labelOf(parent)}.${parentColumns.join(", ")}`;
}

export function changeTable(map: DataMap, label: string, change: Partial<MappedTable>): DataMap {
  const tables = map.tables.map((table) =>
    labelOf(table) === label ? { ...table, ...change } : table,
  );
  return { ...map, tables };
}

/** It has no link yet: a foreign key may name who handled a row, and not whose it is. */
export function addTable(map: DataMap, { schema, name }: TableName): DataMap {
  const table: MappedTable = {
    schema,
    name,
    action: "anonymise",
    columns: [],
    links: [],
    emailColumn: null,
    omit: [],
  };
  return { ...map, tables: [...map.tables, table] };
}

/** The tables below it stay, to be linked again or removed in their turn. */
export function removeTable(map: DataMap, label: string): DataMap {
  const tables = map.tables
    .filter((table) => labelOf(table) !== label)
    .map((table) => ({
      ...table,
      links: table.links.filter(({ parent }) => labelOf(parent) !== label),
    }));
  return { ...map, tables };
}

/** With each table under its name, so that one more table doesn't shift the others. */
export function shownMap({ dataMap }: Connector): object {
  if (!dataMap) return {};
  const tables = dataMap.tables.map(({ schema, name, columns, ...terms }) => {
    const rules = Object.fromEntries(columns.map(({ name: column, ...rule }) => [column, rule]));
    return [labelOf({ schema, name }), { ...terms, columns: rules }];
  });
  return { Subject: dataMap.subject, Tables: Object.fromEntries(tables) };
}

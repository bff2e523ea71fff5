import { Problem } from "@/lib/platform/problem";
import { type DataMap, depthsOf, isSameTable, labelOf, type MappedTable } from "../data-map";
import { personalColumns } from "../personal-columns";
import { type Catalog, type Column, keysInto, type Table } from "./catalog";
import { type Replacement, replacementFor } from "./replacement";

export type FittedTable = {
  label: string;
  mapped: MappedTable;
  actual: Table;
  depth: number;
  /** Empty unless the table is anonymised. */
  replacements: Map<string, Replacement>;
};

/** A map that has been checked against the catalogue. */
export type FittedMap = {
  catalog: Catalog;
  dataMap: DataMap;
  subject: DataMap["subject"];
  /** By label, the subject's first and then outwards. */
  tables: Map<string, FittedTable>;
};

export function misfit(detail: string): Problem {
  return new Problem(409, "map_mismatch", `The data map doesn't fit the database: ${detail}.`);
}

function tableIn(catalog: Catalog, label: string): Table {
  const table = catalog.get(label);
  if (!table) throw misfit(`there is no table ${label}`);
  return table;
}

export function columnIn(table: Table, name: string): Column {
  const column = table.columns.find((one) => one.name === name);
  if (!column) throw misfit(`${labelOf(table)} has no column ${name}`);
  return column;
}

export function fitMap(catalog: Catalog, map: DataMap): FittedMap {
  const { subject } = map;
  const depths = depthsOf(map);
  const tables = map.tables.map((mapped): FittedTable => {
    const label = labelOf(mapped);
    const actual = tableIn(catalog, label);
    const own = isSameTable(mapped, subject) ? [subject.idColumn, subject.emailColumn] : [];
    for (const name of [...own, mapped.emailColumn, ...mapped.omit])
      if (name) columnIn(actual, name);
    for (const { columns, parent, parentColumns } of mapped.links) {
      for (const name of columns) columnIn(actual, name);
      for (const name of parentColumns) columnIn(tableIn(catalog, labelOf(parent)), name);
    }
    const replacements = new Map<string, Replacement>();
    for (const rule of mapped.action === "anonymise" ? mapped.columns : []) {
      const replacement = replacementFor(columnIn(actual, rule.name), rule);
      if (typeof replacement === "string") throw misfit(`${label}.${rule.name} ${replacement}`);
      replacements.set(rule.name, replacement);
    }
    return { label, mapped, actual, depth: depths.get(label) ?? 0, replacements };
  });
  const order = (table: FittedTable): number =>
    isSameTable(table.mapped, subject) ? -1 : table.depth;
  tables.sort((one, other) => order(one) - order(other));
  const byLabel = new Map(tables.map((table) => [table.label, table]));
  const fitted = { catalog, dataMap: map, subject, tables: byLabel };
  for (const table of unmappedTables(fitted, map)) {
    const [column] = personalColumns(
      table.columns.filter(({ category }) => category === "S").map(({ name }) => name),
    );
    if (!column) continue;
    throw misfit(
      `${labelOf(table)}.${column} looks personal, and its table refers to one of the map without being in it. Add it, or discover the map again`,
    );
  }
  return fitted;
}

/** Tables that refer to the person's rows and that nobody has decided on, as one that was added later. */
export function unmappedTables(
  { catalog, tables }: FittedMap,
  { reviewed = [] }: DataMap,
): Table[] {
  const children = [...tables.values()].flatMap(({ actual }) =>
    keysInto(catalog, actual).map(({ child }) => child),
  );
  return [...new Set(children)].filter(
    (child) => !tables.has(labelOf(child)) && !reviewed.some((one) => isSameTable(one, child)),
  );
}

import { z } from "zod";

const Name = z.string({ error: "must be a name" }).min(1, "must not be empty").max(200);
const TableName = z.strictObject({ schema: Name.default("public"), name: Name });
export type TableName = z.output<typeof TableName>;

/** How a table is named to people, and in exports. */
export function labelOf({ schema, name }: TableName): string {
  return schema === "public" && !name.includes(".") ? name : `${schema}.${name}`;
}

export function isSameTable(one: TableName, other: TableName): boolean {
  return one.schema === other.schema && one.name === other.name;
}

const Link = z
  .strictObject({
    columns: z.array(Name).min(1, "must not be empty").max(32),
    parent: TableName,
    parentColumns: z.array(Name),
  })
  .refine(({ columns, parentColumns }) => columns.length === parentColumns.length, {
    path: ["parentColumns"],
    error: "must be as many as columns",
  })
  .describe(
    "This table's rows whose `columns` equal the `parentColumns` of one of the person's rows",
  );
export type Link = z.output<typeof Link>;

const ColumnRule = z
  .strictObject({
    name: Name,
    method: z
      .enum(["null", "placeholder", "value"], { error: "must be null, placeholder or value" })
      .describe("A placeholder fits the column's type, length and uniqueness"),
    value: z.string().max(1000).optional(),
  })
  .refine(({ method, value }) => (method === "value") === (value !== undefined), {
    path: ["value"],
    error: "goes with the method value, and only with it",
  });
export type ColumnRule = z.output<typeof ColumnRule>;

const MappedTable = TableName.extend({
  action: z.enum(["delete", "anonymise", "keep"], { error: "must be delete, anonymise or keep" }),
  reason: z.string().trim().max(500).optional(),
  columns: z.array(ColumnRule).max(1600).default([]).describe("What `anonymise` replaces"),
  links: z.array(Link).max(100).default([]),
  emailColumn: Name.nullable()
    .default(null)
    .describe("Rows with the person's email here are theirs"),
  omit: z.array(Name).max(1600).default([]).describe("Columns that exports leave out"),
}).refine(({ action, reason }) => action !== "keep" || reason, {
  path: ["reason"],
  error: "is needed to keep a table; the receipt gives it",
});
export type MappedTable = z.output<typeof MappedTable>;

const Shape = z.strictObject({
  subject: TableName.extend({
    idColumn: Name.nullable()
      .default(null)
      .describe(
        "Holds the customer id that Kairn knows. Null where this database has ids of its own",
      ),
    emailColumn: Name.nullable().default(null),
  }),
  tables: z.array(MappedTable).min(1, "must not be empty").max(500),
  reviewed: z
    .array(TableName)
    .max(5000)
    .optional()
    .describe(
      "Tables that may be left out although they refer to one of the map. Any other with personal columns stops a request",
    ),
});
export type DataMap = z.output<typeof Shape>;

/** The one value that an erasure writes into this column for everybody, if the map gives one. */
export function fixedValueOf(
  { tables }: DataMap,
  table: TableName,
  column: string | null,
): string | undefined {
  const rules = tables.find((one) => isSameTable(one, table))?.columns;
  return rules?.find(({ name }) => name === column)?.value;
}

/** For each table that can be reached, how many links lie between it and the person. */
export function depthsOf({ subject, tables }: DataMap): Map<string, number> {
  const depths = new Map<string, number>();
  let level = tables.filter((table) => isSameTable(table, subject) || table.emailColumn);
  for (let depth = 0; level.length > 0; depth += 1) {
    for (const table of level) depths.set(labelOf(table), isSameTable(table, subject) ? 0 : depth);
    level = tables.filter(
      (table) =>
        !depths.has(labelOf(table)) &&
        table.links.some(({ parent }) => depths.has(labelOf(parent))),
    );
  }
  return depths;
}

export const DataMap = Shape.superRefine((map, context) => {
  const { subject, tables } = map;
  const fault = (path: (string | number)[], message: string): void =>
    context.addIssue({ code: "custom", path, message });
  if (!subject.idColumn && !subject.emailColumn)
    fault(["subject"], "needs an idColumn or an emailColumn");
  const labels = tables.map(labelOf);
  if (!labels.includes(labelOf(subject)))
    fault(["tables"], `must include ${labelOf(subject)}, the subject table`);
  const depths = depthsOf(map);
  tables.forEach((table, at) => {
    const label = labelOf(table);
    if (labels.indexOf(label) < at) fault(["tables", at], `${label} is listed twice`);
    if (!depths.has(label))
      fault(["tables", at, "links"], `no link leads from ${labelOf(subject)} to ${label}`);
    if (isSameTable(table, subject) && table.links.length > 0) {
      fault(["tables", at, "links"], `a link into ${label} would lead to other people`);
    }
    for (const { parent } of table.links) {
      if (!labels.includes(labelOf(parent)))
        fault(["tables", at, "links"], `${labelOf(parent)} isn't in the map`);
    }
    if (new Set(table.columns.map(({ name }) => name)).size < table.columns.length) {
      fault(["tables", at, "columns"], `a column of ${label} is listed twice`);
    }
  });
});

import type { OutsideDatabase } from "@/lib/platform/outbound/postgres";
import { Problem } from "@/lib/platform/problem";
import { isEmail, nameKey } from "@/lib/records/person";
import { fixedValueOf, type Link, labelOf } from "../data-map";
import { findSubjectRows, hasEmail, isRealEmail } from "./find-subject";
import { columnIn, type FittedMap, type FittedTable } from "./fit-map";
import { ROW_ADDRESS, type RowAddress, RowSet, statementValues } from "./row-set";
import { qualified, quote } from "./session";

/** `subjectEmails` are matched in the subject table, and `emails` in every other. */
export type Lookup = { ids: string[]; subjectEmails: string[]; emails: string[] };

/** For names of which each may be an id or an email, as a hold has them. */
export function lookupOf(names: string[]): Lookup {
  const emails = names.filter(isEmail).map(nameKey);
  return { ids: names, subjectEmails: emails, emails };
}

/** One person's rows in each table of the map, in the map's order. */
export type FoundRows = Map<FittedTable, RowSet>;

const MAX_ROWS = 1_000_000;

/** A condition on the child's rows. Both tables are called `r`; the inner name hides the outer. */
function linkSql(
  map: FittedMap,
  child: FittedTable,
  link: Link,
  parent: FittedTable,
  parentRows: string,
): string {
  const isKey = child.actual.foreignKeys.some(
    (key) => labelOf(key.parent) === parent.label && String(key.columns) === String(link.columns),
  );
  const [own, theirs, conditions] = [[] as string[], [] as string[], [parentRows]];
  link.columns.forEach((name, at) => {
    const [column, target] = [
      columnIn(child.actual, name),
      columnIn(parent.actual, link.parentColumns[at] ?? ""),
    ];
    const isByEmail =
      parent.label === labelOf(map.subject) && target.name === map.subject.emailColumn;
    const isComparable =
      column.base === target.base || (column.category === "N" && target.category === "N");
    const spell = ({ name }: { name: string }): string => {
      if (isKey || (isComparable && !isByEmail)) return `r.${quote(name)}`;
      return isByEmail ? `lower(btrim(r.${quote(name)}::text))` : `r.${quote(name)}::text`;
    };
    own.push(spell(column));
    theirs.push(spell(target));
    if (isKey) return;
    // Many people share a blank or a placeholder, so neither links anything.
    const done = parent.replacements.get(target.name)?.isDone(`r.${quote(target.name)}`) ?? "false";
    conditions.push(`${spell(target)}::text <> '' AND NOT ${done}`);
  });
  return `(${own}) IN (SELECT ${theirs} FROM ${qualified(parent.actual)} r WHERE ${conditions.join(" AND ")})`;
}

/**
 * A row belongs to whoever its shortest link leads to. So a comment on the person's post is theirs
 * only if it names no author of its own.
 */
function hasNoNearerOwner(map: FittedMap, child: FittedTable, parent: FittedTable): string {
  const nearer = child.mapped.links.filter(
    (link) => (map.tables.get(labelOf(link.parent))?.depth ?? 0) < parent.depth,
  );
  const unset = nearer.map(
    ({ columns }) => `(${columns.map((name) => `r.${quote(name)} IS NULL`).join(" OR ")})`,
  );
  return unset.join(" AND ") || "true";
}

/** Follows links from each row that is new, until there is none. So a cycle ends. */
export async function findRows(
  database: OutsideDatabase,
  map: FittedMap,
  lookup: Lookup,
): Promise<FoundRows> {
  const found: FoundRows = new Map([...map.tables.values()].map((table) => [table, new RowSet()]));
  const queue: [FittedTable, RowSet][] = [];
  let total = 0;
  const add = (table: FittedTable, rows: RowAddress[]): void => {
    const added = found.get(table)?.add(rows) ?? [];
    total += added.length;
    if (total > MAX_ROWS) {
      const detail = `The links lead to more than ${MAX_ROWS.toLocaleString("en")} rows, the last in ${table.label}. Check that they are all one person's.`;
      throw new Problem(409, "too_many_rows", detail);
    }
    if (added.length > 0) queue.push([table, new RowSet(added)]);
  };
  const select = async (table: FittedTable, where: string, values: unknown[]): Promise<void> => {
    const query = `SELECT ${ROW_ADDRESS} FROM ${qualified(table.actual)} r WHERE ${where} LIMIT ${MAX_ROWS + 1}`;
    add(table, (await database.query<RowAddress>(query, values)).rows);
  };

  for (const table of map.tables.values()) {
    const { emailColumn } = table.mapped;
    if (table.label === labelOf(map.subject)) {
      add(
        table,
        await findSubjectRows(database, map.catalog, map.dataMap, {
          ids: lookup.ids,
          emails: lookup.subjectEmails,
        }),
      );
    }
    const erased = fixedValueOf(map.dataMap, table.mapped, emailColumn);
    const emails = lookup.emails.filter((email) => isRealEmail(email, erased));
    if (!emailColumn || emails.length === 0) continue;
    const { values, bind } = statementValues();
    await select(table, hasEmail(emailColumn, emails, bind), values);
  }
  for (let next = queue.shift(); next; next = queue.shift()) {
    const [parent, rows] = next;
    for (const child of map.tables.values()) {
      for (const link of child.mapped.links.filter((one) => labelOf(one.parent) === parent.label)) {
        const { values, bind } = statementValues();
        const where = linkSql(map, child, link, parent, rows.sql(bind));
        await select(child, `${where} AND ${hasNoNearerOwner(map, child, parent)}`, values);
      }
    }
  }
  return found;
}

const ROWS_IN_PAGE = 100;

/** Each row as JSON that PostgreSQL wrote, so that long numbers keep their digits. */
export async function* readRows(
  database: OutsideDatabase,
  table: FittedTable,
  { rows }: RowSet,
): AsyncGenerator<string[]> {
  const shown = table.actual.columns.filter(({ name }) => !table.mapped.omit.includes(name));
  const columns = shown.map(({ name }) => `r.${quote(name)}`);
  for (let at = 0; at < rows.length; at += ROWS_IN_PAGE) {
    const { values, bind } = statementValues();
    const page = new RowSet(rows.slice(at, at + ROWS_IN_PAGE)).sql(bind);
    const result = await database.query<{ json: string }>(
      `SELECT row_to_json(q.*) AS json FROM (SELECT ${columns} FROM ${qualified(table.actual)} r WHERE ${page}) q`,
      values,
    );
    yield result.rows.map(({ json }) => json);
  }
}

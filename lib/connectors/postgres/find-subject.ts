import { inEitherCase, UUID } from "@/lib/pii/identifier";
import type { Bind } from "@/lib/platform/database/parameters";
import type { OutsideDatabase } from "@/lib/platform/outbound/postgres";
import { Problem } from "@/lib/platform/problem";
import type { Person } from "@/lib/records/person";
import { type DataMap, fixedValueOf, labelOf } from "../data-map";
import type { Catalog, Column } from "./catalog";
import { columnIn, type FittedMap, misfit } from "./fit-map";
import { ERASED_DOMAIN } from "./replacement";
import { ROW_ADDRESS, type RowAddress, statementValues } from "./row-set";
import { qualified, quote } from "./session";

/** Compares in the column's own type, so that its index is used. An id of another form matches nothing. */
function hasId({ name, base }: Column, ids: string[], bind: Bind): string {
  const column = `r.${quote(name)}`;
  if (["int2", "int4", "int8"].includes(base)) {
    const numbers = ids.filter(
      (id) => /^(0|-?[1-9]\d*)$/.test(id) && BigInt.asIntN(64, BigInt(id)) === BigInt(id),
    );
    return `${column} = ANY (${bind(numbers)}::bigint[])`;
  }
  if (base === "uuid")
    return `${column} = ANY (${bind(ids.filter((id) => UUID.test(id)))}::uuid[])`;
  return `${column}::text = ANY (${bind(inEitherCase(ids))}::text[])`;
}

/** `lower` knows only ASCII in some locales, and folds I wrongly in others, so the letters are listed. */
export function hasEmail(column: string, emails: string[], bind: Bind): string {
  const letters = [...new Set(emails.join(""))].filter(
    (letter) => [...letter.toUpperCase()].length === 1,
  );
  const [from, to] = [letters.map((letter) => letter.toUpperCase()).join(""), letters.join("")];
  return `translate(btrim(r.${quote(column)}::text), ${bind(from)}, ${bind(to)}) = ANY (${bind(emails)}::text[])`;
}

/** Whether a lower-case email is a person's, and not what an erasure writes in place of one. */
export function isRealEmail(email: string, fixedValue: string | undefined): boolean {
  const isErased = email.endsWith(ERASED_DOMAIN) || email === fixedValue?.trim().toLowerCase();
  return email.includes("@") && !isErased;
}

export type SubjectRow = RowAddress & { id: string | null; email: string | null };

/**
 * The rows of the subject table that have one of these ids or lower-case emails. What an erasure
 * wrote into a column is the same for many people, so it is nobody's name.
 */
export async function findSubjectRows(
  database: OutsideDatabase,
  catalog: Catalog,
  dataMap: DataMap,
  names: Person,
): Promise<SubjectRow[]> {
  const { subject } = dataMap;
  const { idColumn, emailColumn } = subject;
  const erasedId = fixedValueOf(dataMap, subject, idColumn);
  const erasedEmail = fixedValueOf(dataMap, subject, emailColumn);
  const ids = names.ids.filter((id) => id !== erasedId);
  const emails = names.emails.filter((email) => isRealEmail(email, erasedEmail));
  const table = catalog.get(labelOf(subject));
  if (!table) throw misfit(`there is no table ${labelOf(subject)}`);
  const { values, bind } = statementValues();
  const matches = [
    idColumn && ids.length > 0 && hasId(columnIn(table, idColumn), ids, bind),
    emailColumn && emails.length > 0 && hasEmail(emailColumn, emails, bind),
  ];
  const text = (column: string | null): string => (column ? `r.${quote(column)}::text` : "NULL");
  const { rows } = await database.query<SubjectRow>(
    `SELECT ${ROW_ADDRESS}, ${text(idColumn)} AS id, ${text(emailColumn)} AS email
     FROM ${qualified(table)} r WHERE ${matches.filter(Boolean).join(" OR ") || "false"}`,
    values,
  );
  return rows.map((row) => {
    const email = row.email?.trim().toLowerCase();
    return {
      ...row,
      id: row.id === erasedId ? null : row.id,
      email: email && isRealEmail(email, erasedEmail) ? email : null,
    };
  });
}

export function ambiguous(what: string): Problem {
  const advice =
    "If they are one person, correct the record. If a database numbers people in its own way, take the id column out of its data map.";
  return new Problem(409, "ambiguous_subject", `${what} ${advice}`);
}

/**
 * What the subject table knows of a person: the ids and emails of the rows found by id, and of
 * those found by email. Where these are plainly different people, it refuses to choose.
 */
export async function identify(
  database: OutsideDatabase,
  map: FittedMap,
  { ids, emails }: Person,
): Promise<{ byId: SubjectRow[]; byEmail: SubjectRow[] }> {
  const byId = await findSubjectRows(database, map.catalog, map.dataMap, { ids, emails: [] });
  const byEmail = await findSubjectRows(database, map.catalog, map.dataMap, { ids: [], emails });
  const column = `${labelOf(map.subject)}.${map.subject.idColumn}`;
  if (
    byId.some(
      (one) =>
        one.email && byId.some(({ id, email }) => id === one.id && email && email !== one.email),
    )
  ) {
    throw ambiguous(`Rows with different emails have the same ${column}.`);
  }
  if (emails.length > 0 && byId.some(({ email }) => email && !emails.includes(email))) {
    throw ambiguous(`The row that has this customer's id in ${column} has another email.`);
  }
  return { byId, byEmail };
}

/** A JSON token as it was written, so that a number loses no digit. */
export class Exact {
  constructor(readonly json: string) {}
}

/** An empty CSV cell without quotes: empty text, which a CSV file gets without quotes again. */
export const BLANK = new Exact('""');
/** The `null` in a json column, which is not SQL's NULL. */
export const JSON_NULL = new Exact("null");

/** A map, so that fields keep their order and no name leads to a prototype. */
export type Row = Map<string, Value>;
export type Value = null | boolean | string | Exact | Value[] | Row;

/** `type` is as PostgreSQL spells it. */
export type Column = { name: string; type: string };

export function isNested(value: Value): value is Value[] | Row {
  return value instanceof Map || Array.isArray(value);
}

export function isEmpty(value: Value): boolean {
  return value === null || value === "" || value === BLANK || value === JSON_NULL;
}

export function jsonOf(value: Value): string {
  if (value instanceof Exact) return value.json;
  if (Array.isArray(value)) return `[${value.map(jsonOf).join(",")}]`;
  if (!(value instanceof Map)) return JSON.stringify(value);
  const members = [...value].map(([key, member]) => `${JSON.stringify(key)}:${jsonOf(member)}`);
  return `{${members.join(",")}}`;
}

export function textOf(value: Value): string {
  if (typeof value === "string") return value;
  return value === null || value === BLANK ? "" : jsonOf(value);
}

export function jsonLines(rows: Row[]): string {
  return rows.map((row) => `${jsonOf(row)}\n`).join("");
}

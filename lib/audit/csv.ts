import { stringify } from "csv-stringify/sync";
import { valueJson } from "@/lib/ledger/json-text";
import { AuditLog, type UnparsedLog } from "./audit-log";
import { JSON_FIELDS } from "./stored-entry";

export type LogField = keyof AuditLog;

export const LOG_FIELDS = Object.keys(AuditLog.shape) as [LogField, ...LogField[]];
export const CSV_FIELDS = LOG_FIELDS.filter(
  (field) => !["redactedDiff", "erasedParts", "removal"].includes(field),
);

/** Excel reads a file as UTF-8 only when it starts with this. */
export const BYTE_ORDER_MARK = "\uFEFF";

const FORMULA_START = /^[=+\-@\t\r]/;

function cell(value: unknown): string {
  if (value === null || value === undefined) return "";
  const text = typeof value === "string" ? value : JSON.stringify(value);
  // A leading apostrophe is escaped too, so that an import can take the added one off again.
  return FORMULA_START.test(text) || text.startsWith("'") ? `'${text}` : text;
}

/** Every cell is quoted: where Excel splits at semicolons, a bare cell could start a formula midway. */
export function csvLines(rows: unknown[][]): string {
  return stringify(
    rows.map((row) => row.map(cell)),
    { record_delimiter: "windows", quoted: true },
  );
}

const isJsonField = new Set<string>(JSON_FIELDS);

export function logsAsCsv(logs: UnparsedLog[], fields: LogField[]): string {
  const value = (log: UnparsedLog, field: LogField): unknown =>
    isJsonField.has(field) && log[field] != null ? valueJson(log[field]) : log[field];
  return csvLines(logs.map((log) => fields.map((field) => value(log, field))));
}

import { findColumn, matchColumns, plainName } from "@/lib/import/file/columns";
import { createDateReader, type DateOrder, type DateReader } from "@/lib/import/file/read-date";
import { createPathReader, embeddedJson } from "@/lib/import/file/read-path";
import { type RecordFile, readRecords } from "@/lib/import/file/read-records";
import { describeAmbiguity, settleDateOrder } from "@/lib/import/file/settle-date-order";
import { TOTAL_LABEL } from "@/lib/import/file/total-label";
import { createFormReader } from "@/lib/import/form-reader";
import { ImportError } from "@/lib/import/import-error";
import { OPTION } from "@/lib/import/option-names";
import { quoted, RowError } from "@/lib/import/row-error";
import { addMember, isJsonObject, type Json, type JsonObject } from "@/lib/ledger/json";
import { mapInSlices } from "@/lib/platform/give-way";
import type { Reservation } from "@/lib/platform/reservation";
import { type DecimalMark, findDecimalMark, readNumber } from "./read-number";
import type { Layout } from "./table-layouts";

export type TableOptions = {
  mapping?: Record<string, string | null>;
  dateOrder?: DateOrder;
  timeZone?: string;
  encoding?: string;
  /** The bytes are only the start of a file. A fault that an option could mend becomes `problem`. */
  partial?: boolean;
  /** Whose turn in a thread a large record takes. */
  tenantId?: string;
  memory?: Reservation;
};

/** `form` is the same for the same row, however its file was saved. */
export type TableRow =
  | { line: number; fields: JsonObject; form: () => string | Promise<string> }
  | { line: number; reason: string };

export type Table = {
  format: "csv" | "json";
  mapping: Record<string, string | undefined>;
  columns: string[];
  problem?: ImportError;
  batches: AsyncGenerator<TableRow[]>;
};

const TEXT_FIELDS = new Set(["customerId", "email", "name", "type"]);

function unmapped(file: RecordFile, message: string): ImportError {
  const columns = file.columns.slice(0, 30).map(quoted).join(", ");
  return new ImportError("unmapped_column", `${message} Its columns are ${columns}.`);
}

function missingColumn(
  file: RecordFile,
  layout: Layout,
  mapping: Table["mapping"],
): ImportError | undefined {
  const missing = file.columns.length > 0 && layout.required.find((field) => !mapping[field]);
  if (!missing) return undefined;
  return unmapped(
    file,
    `No column of the file looks like ${missing}; name one with ${OPTION.mapping}.`,
  );
}

/** A spreadsheet's last row: a word such as "Total", and no time or email where records have one. */
function isTotal(record: JsonObject, fields: JsonObject, mapping: Table["mapping"]): boolean {
  const marks = ["occurredAt", "email"].filter((field) => mapping[field]);
  if (marks.length === 0 || marks.some((field) => field in fields)) return false;
  return TOTAL_LABEL.test(String(Object.values(record).find((value) => value !== "")).trim());
}

function chooseColumns(
  file: RecordFile,
  layout: Layout,
  chosen: TableOptions["mapping"] = {},
): Table["mapping"] {
  const mapping: Table["mapping"] = matchColumns(file.columns, layout.names);
  for (const [field, name] of Object.entries(chosen)) {
    if (!Object.hasOwn(layout.names, field)) {
      throw new ImportError(
        "invalid_option",
        `${OPTION.mapping} takes the fields ${Object.keys(layout.names).join(", ")}.`,
      );
    }
    mapping[field] = name === null ? undefined : findColumn(file.columns, name);
    if (name !== null && !mapping[field])
      throw unmapped(file, `The file has no column ${quoted(name)}.`);
  }
  return mapping;
}

function readField(field: string, found: Json, readDate: DateReader, mark: DecimalMark): Json {
  if (field === "occurredAt") {
    const date = readDate(String(found));
    if ("iso" in date) return date.iso;
    const text = String(found);
    throw new RowError(
      date.fault === "ambiguous"
        ? describeAmbiguity(text)
        : `${quoted(text)} can't be read as a date`,
    );
  }
  if (field === "value") return typeof found === "string" ? readNumber(found, mark) : found;
  if (TEXT_FIELDS.has(field)) return typeof found === "number" ? String(found) : found;
  return embeddedJson(found);
}

function trimmed([column, value]: [string, Json]): [string, Json] {
  return [column, typeof value === "string" ? value.trim() : value];
}

function withRest(own: Json | undefined, unused: [string, Json][]): Json | undefined {
  const others = unused.filter(([, value]) => value !== "" && value !== null);
  if (others.length === 0) return own;
  const rest: JsonObject = {};
  const first = isJsonObject(own)
    ? Object.entries(own)
    : own === undefined
      ? []
      : [["value", own] as const];
  for (const [key, value] of [...first, ...others]) addMember(rest, key, value);
  return rest;
}

/** Streams a file as the fields of records. What stops the whole import is an `ImportError`. */
export async function readTable(
  bytes: AsyncIterable<Uint8Array>,
  layout: Layout,
  options: TableOptions,
): Promise<Table> {
  const known = new Set(
    [...Object.values(layout.names).flat(), ...Object.values(options.mapping ?? {})].map((name) =>
      plainName(name ?? ""),
    ),
  );
  const isColumnName = (name: string): boolean => known.has(plainName(name));
  const isRecord = (keys: string[]): boolean =>
    keys.some((key) => key !== "data" && isColumnName(key));
  const file = await readRecords(bytes, {
    encoding: options.encoding,
    partial: options.partial,
    memory: options.memory,
    isColumnName,
    isRecord,
  });
  try {
    const mapping = chooseColumns(file, layout, options.mapping);
    const readPath = createPathReader(file.container, file.columns);
    const cell = (record: JsonObject, field: string): Json | undefined => {
      const found = mapping[field] === undefined ? undefined : readPath(record, mapping[field]);
      return typeof found === "string" ? found.trim() || undefined : (found ?? undefined);
    };
    const settled =
      options.dateOrder ??
      (await settleDateOrder(file.batches, (record) => cell(record, "occurredAt")?.toString()));
    const [dateOrder, ambiguity] =
      settled instanceof ImportError ? [undefined, settled] : [settled, undefined];
    const problem = missingColumn(file, layout, mapping) ?? ambiguity;
    if (problem && !options.partial) throw problem;
    const dates = { dateOrder, timeZone: options.timeZone };
    const readDate = createDateReader(dates);
    const formOf = createFormReader(dates, options.tenantId);
    const mark = findDecimalMark(
      file.sample
        .map((record) => cell(record, "value"))
        .filter((value) => typeof value === "string"),
      file.delimiter,
    );
    const used = new Set(Object.values(mapping));

    const convert = (line: number, record: JsonObject): TableRow => {
      const fields: JsonObject = {};
      try {
        for (const field of Object.keys(mapping)) {
          const found = cell(record, field);
          if (found !== undefined) fields[field] = readField(field, found, readDate, mark);
        }
      } catch (error) {
        if (error instanceof RowError) return { line, reason: error.message };
        throw error;
      }
      if (file.container === "csv" && isTotal(record, fields, mapping))
        return { line, reason: "The row looks like a total, not a record" };
      const others = Object.entries(record).filter(([column]) => !used.has(column));
      const rest =
        layout.rest &&
        withRest(fields[layout.rest], file.container === "csv" ? others.map(trimmed) : others);
      if (layout.rest && rest !== undefined) fields[layout.rest] = rest;
      const instant = typeof fields.occurredAt === "string" ? fields.occurredAt : undefined;
      return { line, fields, form: () => formOf({ record, instant }) };
    };
    async function* batches(): AsyncGenerator<TableRow[]> {
      for await (const items of file.batches)
        yield await mapInSlices(items, (item) =>
          "record" in item ? convert(item.line, item.record) : item,
        );
    }
    return { format: file.container, mapping, columns: file.columns, problem, batches: batches() };
  } catch (error) {
    await file.batches.return();
    throw error;
  }
}

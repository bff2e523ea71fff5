import type { Json, JsonObject } from "@/lib/ledger/json";
import { COLUMN_NAMES } from "./column-names";
import { collectPaths, findColumn, matchColumns, plainName } from "./file/columns";
import { embeddedJson, type PathReader } from "./file/read-path";
import type { RecordFile } from "./file/read-records";
import { type Draft, textOf } from "./formats/product";
import { ImportError } from "./import-error";
import { OPTION } from "./option-names";
import { type ImportOptions, MAPPED_FIELDS, type MappedField, type Mapping } from "./options";
import { readOutcome } from "./outcome-words";
import { quoted } from "./row-error";

const STRUCTURED = new Set<MappedField>(["subjects", "changes", "before", "after"]);
const FLAG_COLUMN = /^(?:is|was)?(?:success(?:ful)?|succeeded)$/;
const CLOCK_ONLY = /^\d\d?:\d\d[\d:.,]*\s*(?:[ap]\.?m\.?\s*)?(?:[a-z]{1,4}|[+-][\d:]+)?$/i;

function tidy(field: MappedField, found: Json | undefined): Json | undefined {
  if (typeof found !== "string") return found;
  const text = found.trim();
  if (text === "" || !STRUCTURED.has(field)) return text || undefined;
  const value = embeddedJson(text);
  if (field !== "subjects" || typeof value !== "string") return value;
  return value.split(/[,;|]/).map((subject) => subject.trim());
}

/** Elsewhere 0 and 1 could be exit codes, but a column named `success` holds a flag. */
function spellFlag(column: string, value: Json | undefined): Json | undefined {
  const text = textOf(value);
  if (text !== "0" && text !== "1") return value;
  return FLAG_COLUMN.test(plainName(column)) ? text === "1" : value;
}

/** Reads event fields from the columns that the options name and, with `guess`, the likely ones. */
export class ColumnMapper {
  readonly mapping: Mapping = {};
  /** What makes the mapping unusable. */
  readonly problem: ImportError | undefined;
  /** The time of day, when it has a column of its own beside the date. */
  private clockColumn: string | undefined;
  private readonly paths: Set<string>;
  private readonly chosen: NonNullable<ImportOptions["mapping"]>;

  constructor(
    private readonly file: RecordFile,
    private readonly read: PathReader,
    options: ImportOptions,
    private readonly guess: boolean,
  ) {
    this.chosen = options.mapping ?? {};
    this.paths = new Set(file.columns);
    for (const field of MAPPED_FIELDS) {
      const name = this.chosen[field];
      if (typeof name !== "string") continue;
      const column = findColumn(file.columns, name);
      const isPath = file.sample.some((record) => read(record, name) !== undefined);
      if (column !== undefined || isPath) this.mapping[field] = column ?? name;
      else
        this.problem ??= this.unmapped(
          `The file has no column ${quoted(name)}, which ${OPTION.mapping} names for ${field}.`,
        );
    }
    this.match(file.columns, file.sample);

    const lacksAction = guess ? this.mapping.action === undefined : this.chosen.action === null;
    if (lacksAction && !options.defaults?.action) {
      this.problem ??= this.unmapped(
        `No column holds the action. Name one with ${OPTION.mapping}, ` +
          `or give every row the same action with ${OPTION.action}.`,
      );
    }
  }

  /** The columns that make up the time. */
  get timeColumns(): string[] {
    return [this.mapping.occurredAt, this.clockColumn].filter((column) => column !== undefined);
  }

  timeOf(record: JsonObject): Json | undefined {
    if (this.mapping.occurredAt === undefined) return undefined;
    const date = tidy("occurredAt", this.read(record, this.mapping.occurredAt));
    const clock = this.clockColumn && textOf(this.read(record, this.clockColumn));
    return clock && textOf(date) ? `${date} ${clock}` : date;
  }

  /** Fills a draft with the mapped fields, and clears those that the options leave unmapped. */
  apply(record: JsonObject, draft: Draft): Draft {
    if (this.guess && this.file.container === "json") this.learn(record);
    for (const field of MAPPED_FIELDS) {
      const column = this.mapping[field];
      if (this.chosen[field] === null) draft[field] = undefined;
      else if (column === undefined) continue;
      else if (field === "occurredAt") draft[field] = this.timeOf(record);
      else draft[field] = tidy(field, this.read(record, column));
      if (field === "outcome" && column) draft[field] = spellFlag(column, draft[field]);
    }
    return draft;
  }

  /** JSON has no header, and a key such as `outcome` may first appear far into the file. */
  private learn(record: JsonObject): void {
    const known = this.paths.size;
    collectPaths(record, this.paths);
    if (this.paths.size > known) this.match([...this.paths].slice(known), [record]);
  }

  private match(columns: string[], records: JsonObject[]): void {
    const valuesOf = (column: string): Json[] =>
      records.map((record) => this.read(record, column) ?? "").filter((value) => value !== "");
    if (this.guess) {
      const taken = new Set(Object.values(this.chosen).map((name) => name && plainName(name)));
      const matched = matchColumns(columns, COLUMN_NAMES, (field, column) => {
        const mayShare = field === "userId" || field === "userName";
        if (!mayShare && taken.has(plainName(column))) return false;
        return suits(field, column, valuesOf(column));
      });
      for (const field of MAPPED_FIELDS) {
        if (this.chosen[field] === undefined && matched[field])
          this.mapping[field] ??= matched[field];
      }
    }
    const date = plainName(this.mapping.occurredAt ?? "");
    const twin = date.replace("datum", "uhrzeit").replace("fecha", "hora").replace("date", "time");
    const clock = twin === date ? undefined : findColumn(columns, twin);
    if (clock !== undefined && isClock(valuesOf(clock))) this.clockColumn ??= clock;
  }

  private unmapped(cause: string): ImportError | undefined {
    const { columns } = this.file;
    // An empty list of records has no columns, and nothing to map.
    if (columns.length === 0) return undefined;
    const shown = columns.slice(0, 30).map(quoted).join(", ");
    const more = columns.length > 30 ? ", …" : ".";
    return new ImportError("unmapped_column", `${cause} The columns are ${shown}${more}`);
  }
}

function isClock(values: Json[]): boolean {
  const clocks = values.filter((value) => CLOCK_ONLY.test(textOf(value) ?? ""));
  return clocks.length > values.length / 2;
}

function suits(field: MappedField, column: string, values: Json[]): boolean {
  if (STRUCTURED.has(field) || values.length === 0) return true;
  const texts = values.flatMap((value) => (typeof value === "object" ? [] : String(value).trim()));
  if (texts.length < values.length / 2) return false;
  if (field === "occurredAt") return !isClock(texts);
  // A `status` or a `result` is as often the state of the thing that was changed.
  if (field !== "outcome" || plainName(column).includes("outcome")) return true;
  return texts.some((text) => readOutcome(String(spellFlag(column, text))) !== undefined);
}

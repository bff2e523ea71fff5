import type { OutsideDatabase } from "@/lib/platform/outbound/postgres";
import type { Column, Row } from "../rows/value";

export const PREVIEW_ROWS = 200;

export type Batch = {
  rows: Row[];
  /** Each row's line, in a file. */
  lines?: number[];
  /** A file's rows that were left out: unreadable ones, where that is allowed, and a total. */
  skipped?: number;
  /** How much of the source is read, from 0 to 1, where that is known. */
  share?: number;
};

export type Reader = {
  /** Left out where each row may have fields of its own. */
  columns?: Column[];
  /** Fields that are personal whatever they are called, with all that they hold. */
  personal?: string[];
  /** The session that reads a table, and that table's name in SQL. */
  table?: { database: OutsideDatabase; name: string };
  batches: AsyncIterable<Batch>;
  /** What was left out or guessed in the rows read so far. It never quotes a value. */
  warnings?(): string[];
  /** The first line so far with too few or too many cells, unless the source allows those. */
  unevenLine?(): number | undefined;
};

/** A source is open for as long as `work` takes. */
export type Work<T> = (reader: Reader) => Promise<T>;

/** How an error points at a row. */
export function placeOf(line: number | undefined, row: number): string {
  return line === undefined ? `row ${row}` : `line ${line}`;
}

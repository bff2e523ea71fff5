import type { RecordItem, Rejection, Verbatim } from "@/lib/import/file/record";
import { TOTAL_LABEL } from "@/lib/import/file/total-label";
import { Problem } from "@/lib/platform/problem";
import type { SourceOf } from "../definition";
import type { CsvLayout } from "./csv-layout";

export type FileOptions = Partial<Omit<SourceOf<"file">, "type" | "uploadId">>;
type FileRow = Exclude<RecordItem, Rejection>;
type Tally = { rows: number; firstLine?: number };

/** An amount has at most a currency's code for letters. */
const AMOUNT = /^(?!.*\p{L}{4})(?=.*\d)[^@]*$|^-$/u;

function isTotal(item: RecordItem | undefined): boolean {
  if (!item || "reason" in item || !Array.isArray(item.verbatim)) return false;
  const [label = "", ...rest] = item.verbatim.flatMap((cell) => cell?.trim() || []);
  return (
    item.verbatim.length > 1 && TOTAL_LABEL.test(label) && rest.every((one) => AMOUNT.test(one))
  );
}

/** In files that were joined, a header in another order would put the rows below it under the wrong names. */
function isOtherHeader(names: Map<string, number>, cells: Verbatim = ""): boolean {
  if (typeof cells === "string") return false;
  const places = cells.map((cell) => (cell ? (names.get(cell.trim().toLowerCase()) ?? -1) : -1));
  const found = new Set(places.filter((place) => place >= 0)).size;
  const isMoved = places.some((place, at) => place >= 0 && place !== at);
  return isMoved && found >= Math.max(2, names.size / 2);
}

function count(tally: Tally, line: number): void {
  tally.rows += 1;
  tally.firstLine ??= line;
}

const rowsIn = ({ rows }: Tally): string => (rows === 1 ? "1 row" : `${rows} rows`);
const unreadable = (detail: string): Problem => new Problem(422, "unreadable_row", detail);

/** Decides which of a file's rows are data. What it leaves out or lets through in doubt, it warns of. */
export class RowScreen {
  private readonly names: Map<string, number>;
  private readonly skipped: Tally = { rows: 0 };
  private readonly uneven: Tally = { rows: 0 };
  private totalLine?: number;

  constructor(
    columns: string[],
    private readonly layout: CsvLayout | undefined,
    private readonly options: FileOptions,
  ) {
    this.names = new Map(columns.map((name, at) => [name.toLowerCase(), at]));
  }

  async *screen(
    batches: AsyncIterable<RecordItem[]>,
  ): AsyncGenerator<{ records: FileRow[]; skipped: number }> {
    // A row that looks like a total waits, since it is one only when nothing follows it.
    let waiting: RecordItem[] = [];
    for await (const batch of batches) {
      const items = [...waiting, ...batch];
      waiting = !this.options.keepTotalRow && isTotal(items.at(-1)) ? items.splice(-1) : [];
      const records = items.filter((item) => this.admits(item));
      yield { records, skipped: items.length - records.length };
    }
    this.totalLine = waiting[0]?.line;
    if (waiting.length > 0) yield { records: [], skipped: 1 };
  }

  warnings(): string[] {
    const { skipped, uneven, totalLine } = this;
    return [
      ...(this.layout?.warnings ?? []),
      uneven.rows > 0 &&
        `${rowsIn(uneven)} had too few or too many cells, first at line ${uneven.firstLine}. Their values may stand under the wrong names, where no transform reaches them.`,
      skipped.rows > 0 &&
        `${rowsIn(skipped)} couldn't be read, first at line ${skipped.firstLine}. Such rows are left out.`,
      totalLine !== undefined &&
        `Line ${totalLine} looks like a total, and is left out. If it is data, have the source keep it.`,
    ].filter((warning) => warning !== false);
  }

  private admits(item: RecordItem): item is FileRow {
    if ("reason" in item) return this.refuse(item, "skip unreadable rows");
    const { line, verbatim } = item;
    if (isOtherHeader(this.names, verbatim))
      throw unreadable(
        `Line ${line} is a second header, with the columns in another order. Upload the parts one by one.`,
      );
    const { layout } = this;
    if (!layout || verbatim?.length === layout.rowCells) return true;
    if (this.options.allowUnevenRows) {
      count(this.uneven, line);
      return true;
    }
    // Nothing shows which cell is missing or extra, so any value may be under the wrong name.
    const usual = layout.rowCells === layout.cells.length ? "the header has" : "the others have";
    const reason = `The row has ${verbatim?.length} cells, but ${usual} ${layout.rowCells}`;
    return this.refuse({ line, reason }, "skip unreadable rows or allow uneven ones");
  }

  private refuse({ line, reason }: Rejection, remedy: string): false {
    if (!this.options.skipUnreadable)
      throw unreadable(
        `Line ${line} can't be read: ${reason}. Mend the file, or have the source ${remedy}.`,
      );
    count(this.skipped, line);
    return false;
  }
}

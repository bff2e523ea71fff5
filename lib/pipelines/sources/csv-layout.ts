import {
  type CsvHeader,
  findHeader,
  MAX_COLUMNS,
  type SampleRow,
  sampleRows,
} from "@/lib/import/file/csv-header";
import { holdsPersonal, judgeRow, type Verdict } from "./judge-header";

/** `rowCells` is how many cells each row must have. */
export type CsvLayout = CsvHeader & { rowCells: number; warnings: string[] };

const JUDGED_COLUMNS = 100;
const JUDGED_ROWS = 5;
const JUDGED_CHARACTERS = 320;

const NO_HEADER =
  'The file seems to have no header, so its first row is read as data and its fields are named "column 1" and so on. Those names can\'t show what is personal. If it has a header, say so in the source.';
const UNSURE_HEADER =
  "The first row is taken for the header, but it may be a row of data, which would then leave as the fields' names. Say in the source whether the file has a header.";
const EXTRA_CELLS =
  "The rows have more cells than the header, and the last ones are empty. Check that each value stands under its own name.";

const titleWarnings = (rows: number): string[] =>
  rows > 0 ? [`Rows at the top are taken for a title, and left out: ${rows}.`] : [];

const judgedCells = (cells: string[]): string[] =>
  cells.slice(0, JUDGED_COLUMNS).map((cell) => cell.slice(0, JUDGED_CHARACTERS));

/** The number of cells that most rows have, and the share of the rows that have it. */
function usualCells(rows: SampleRow[]): { cells: number; share: number } {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const [[cells, count] = [0, 0]] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0]);
  return { cells, share: count / rows.length };
}

/** Some programs end each row with a delimiter, and some pad the header alone. */
function cellsUnder(header: SampleRow, below: SampleRow[]): number {
  const { cells, share } = usualCells(below);
  const isRule = share >= 0.75 && below.length > 1 && cells > header.width;
  return isRule || cells === header.width ? cells : header.cells.length;
}

function withoutHeader(rows: SampleRow[], delimiter: string, warnings: string[]): CsvLayout {
  const rowCells = usualCells(rows).cells;
  // A title has one cell, and Excel's `sep=;` is no row.
  const first = rows.findIndex(
    ({ cells, width }) => width > 1 || (cells.length === rowCells && cells[0] !== "sep="),
  );
  const length = Math.min(rowCells, MAX_COLUMNS + 1);
  const cells = Array.from({ length }, (_, at) => `column ${at + 1}`);
  const titles = rows.slice(0, Math.max(0, first)).filter((row) => row.cells[0] !== "sep=");
  const end = rows[first - 1]?.end ?? 0;
  return {
    delimiter,
    cells,
    end,
    rowCells,
    warnings: [...warnings, ...titleWarnings(titles.length)],
  };
}

/**
 * Finds the header in the start of a file, or finds that there is none. `hasHeader` settles which.
 * `wanted` are the fields that the pipeline names.
 */
export async function findLayout(
  text: string,
  hasHeader: boolean | undefined,
  wanted: string[],
): Promise<CsvLayout | undefined> {
  const found = await findHeader(text);
  if (!found) return undefined;
  const { delimiter } = found;
  const rows = await sampleRows(text, 0, delimiter);
  if (hasHeader === false) return withoutHeader(rows, delimiter, []);

  const below = (row: SampleRow): SampleRow[] => rows.filter(({ end }) => end > row.end);
  const judge = (row: SampleRow): Verdict =>
    judgeRow(
      judgedCells(row.cells.slice(0, row.width)),
      below(row).map(({ cells }) => judgedCells(cells)),
    );
  // The widest row is found, and that can be a row with a cell too many, below the true header.
  const candidates = rows.filter(
    ({ end, width }) => end === found.end || (end < found.end && width > found.cells.length / 2),
  );
  // A row that may be the header doesn't yield to a title that is too narrow for the rows.
  const widest = candidates.at(-1);
  const isTooNarrow = (row: SampleRow): boolean =>
    widest !== undefined &&
    row.width < widest.width &&
    below(widest).filter(({ width }) => width > row.width).length > below(widest).length / 2 &&
    judge(widest) !== "values";
  const named = candidates
    .slice(-JUDGED_ROWS)
    .findLast((row) => judge(row) === "names" && !isTooNarrow(row));
  const header = named ?? widest;
  if (!header) return { ...found, rowCells: found.cells.length, warnings: [] };
  const isInDoubt = !named && hasHeader === undefined;
  const isWanted =
    header.cells.some((cell) => wanted.includes(cell.trim())) &&
    !judgedCells(header.cells).some(holdsPersonal);
  if (isInDoubt && !isWanted && judge(header) === "values")
    return withoutHeader(rows, delimiter, [NO_HEADER]);

  const rowCells = cellsUnder(header, below(header));
  const above = rows.filter(({ end, width }) => end < header.end && width > 1).length;
  const warnings = [
    isInDoubt && UNSURE_HEADER,
    ...titleWarnings(above),
    rowCells > header.cells.length && EXTRA_CELLS,
  ].filter((warning) => warning !== false);
  const cells = header.cells.slice(0, header.width);
  return { delimiter, cells, end: header.end, rowCells, warnings };
}

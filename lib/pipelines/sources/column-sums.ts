import { TOTAL_LABEL } from "@/lib/import/file/total-label";

type Cells = readonly (string | null)[];

/** A column's sum if its decimal mark is a point, and if it is a comma. `terms` leaves out zeros. */
type Sum = { point: number; comma: number; terms: number };

const LONGEST_AMOUNT = 40;
/** An amount has at most a currency's code for letters. */
const AMOUNT = /^(?!.*\p{L}{4})(?=.*\d)[^@]*$/u;

function filled(cell: string | null | undefined): string | undefined {
  const text = cell?.trim();
  return text && text !== "-" ? text : undefined;
}

const isAmount = (text: string): boolean => text.length <= LONGEST_AMOUNT && AMOUNT.test(text);

/** NaN for what is no one number, such as a date. */
function readAmount(text: string): Omit<Sum, "terms"> {
  const [, before = "", digits] =
    (isAmount(text) && /^(\D*?)([.,]?\d[\d.,'’\s]*)\D*$/.exec(text)) || [];
  if (!digits) return { point: Number.NaN, comma: Number.NaN };
  const sign = /[-−(]/.test(before) ? -1 : 1;
  return {
    point: sign * Number(digits.replace(/[^\d.]/g, "")),
    comma: sign * Number(digits.replace(/[^\d,]/g, "").replace(",", ".")),
  };
}

/** Whether a row has a word such as `Total`, and otherwise only amounts. */
export function looksLikeTotal(cells: Cells): boolean {
  const [label = "", ...rest] = cells.flatMap((cell) => filled(cell) ?? []);
  return cells.length > 1 && TOTAL_LABEL.test(label) && rest.every(isAmount);
}

/** Adds up a file's columns, since only the sums can tell a total from a company called Total. */
export class ColumnSums {
  private readonly sums: Sum[];

  constructor(columns: number) {
    this.sums = Array.from({ length: columns }, () => ({ point: 0, comma: 0, terms: 0 }));
  }

  add(cells: Cells): void {
    for (const [at, sum] of this.sums.entries()) {
      const text =
        Number.isNaN(sum.point) && Number.isNaN(sum.comma) ? undefined : filled(cells[at]);
      if (text === undefined) continue;
      const { point, comma } = readAmount(text);
      sum.point += point;
      sum.comma += comma;
      if (point !== 0) sum.terms += 1;
    }
  }

  /** Whether every amount after the row's label is its column's sum, and one is a sum of several. */
  areIn(cells: Cells): boolean {
    const amounts = this.sums.flatMap((sum, at) => {
      const text = filled(cells[at]);
      return text === undefined ? [] : { sum, ...readAmount(text) };
    });
    const isNear = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-9 * (1 + Math.abs(a));
    const rest = amounts.slice(1);
    return (
      rest.some(({ sum }) => sum.terms > 1) &&
      rest.every(({ sum, point, comma }) => isNear(point, sum.point) || isNear(comma, sum.comma))
    );
  }
}

import { NOTHING } from "./judge-header";

type Cells = readonly (string | null)[];
type Kind = "email" | "figures" | "text";

const LEARNED_ROWS = 1000;
const JUDGED_CHARACTERS = 320;

function kindOf(cell: string | null): Kind | undefined {
  const text = cell?.slice(0, JUDGED_CHARACTERS).trim() ?? "";
  if (NOTHING.test(text)) return undefined;
  if (/^[^\s@]+@[^\s@]+$/.test(text)) return "email";
  return /\p{L}/u.test(text) ? "text" : "figures";
}

/** Learns what each column of a CSV file holds, to tell a shifted row from one whose end differs. */
export class ColumnKinds {
  private readonly kinds: Set<Kind>[];
  private rows = 0;

  /** `rowCells` is how many cells a whole row has. */
  constructor(
    columns: string[],
    private readonly rowCells: number,
  ) {
    this.kinds = columns.map((name) => new Set(/^e-?mail$/i.test(name) ? ["email"] : []));
  }

  learn(cells: Cells): void {
    if (cells.length !== this.rowCells || this.rows >= LEARNED_ROWS) return;
    this.rows += 1;
    for (const [at, seen] of this.kinds.entries()) {
      const kind = kindOf(cells[at] ?? null);
      if (kind) seen.add(kind);
    }
  }

  /** Whether a value is foreign to its column, and could be from one that a missing or extra cell would move it from. */
  isShifted(cells: Cells): boolean {
    const missing = this.rowCells - cells.length;
    return this.kinds.some((seen, at) => {
      const kind = kindOf(cells[at] ?? null);
      if (!kind || seen.size === 0 || seen.has(kind)) return false;
      const [from, to] = missing > 0 ? [at + 1, at + 1 + missing] : [Math.max(0, at + missing), at];
      return this.kinds.slice(from, to).some((other) => other.size === 0 || other.has(kind));
    });
  }
}

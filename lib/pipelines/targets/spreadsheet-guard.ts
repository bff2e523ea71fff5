import type { Target } from "../definition";

const FORMULA_START = /^[=+\-@\t\r]/;
// Digits with any locale's separators. A plus and spaces make a phone number, which a spreadsheet
// would take for a broken formula.
const SIGNED_NUMBER = /^(?:-|\+(?!.* ))[.,]?\d+(?:[.,'’ \u00a0\u202f]\d+)*\.?(?:[eE][+-]?\d+)?%?$/;

/** A leading apostrophe makes a spreadsheet keep a cell as text. */
export function guarded(text: string): string {
  return FORMULA_START.test(text) && !SIGNED_NUMBER.test(text) ? `'${text}` : text;
}

/** What a target writes for a text. */
export function spellingFor(target: Target | undefined): (text: string) => string {
  const isCsv = target?.type === "download" && target.format === "csv";
  return isCsv && target.spreadsheetGuard !== false ? guarded : (text) => text;
}

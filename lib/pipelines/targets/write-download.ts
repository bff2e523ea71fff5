import { stringify } from "csv-stringify/sync";
import { BYTE_ORDER_MARK } from "@/lib/audit/csv";
import type { Output } from "@/lib/platform/stored-files";
import { BLANK, jsonLines, type Row, textOf } from "../rows/value";
import type { Flow } from "./settle-columns";
import { guarded } from "./spreadsheet-guard";

/** Null alone has no quotes. */
const csvLines = (rows: (string | null)[][]): string =>
  stringify(rows, { record_delimiter: "windows", quoted_string: true });

export async function writeJsonLines({ batches }: Flow, output: Output): Promise<void> {
  for await (const rows of batches) await output.write(jsonLines(rows));
}

export async function writeCsv(
  { columns, batches }: Flow,
  output: Output,
  spell: (text: string) => string = guarded,
): Promise<void> {
  const names = columns.map(({ name }) => name);
  const cells = (row: Row): (string | null)[] =>
    names.map((name) => {
      const value = row.get(name) ?? null;
      return value === null || value === BLANK ? null : spell(textOf(value));
    });
  await output.write(BYTE_ORDER_MARK + csvLines([names.map(spell)]));
  for await (const rows of batches) await output.write(csvLines(rows.map(cells)));
}

import { importProblem } from "@/lib/audit/import-query";
import { type RecordFile, readRecords } from "@/lib/import/file/read-records";
import type { Verbatim } from "@/lib/import/file/record";
import { ImportError } from "@/lib/import/import-error";
import type { Transform } from "../definition";
import { readRow } from "../rows/read-json";
import { BLANK, type Row } from "../rows/value";
import { planSteps } from "../transforms/plan-steps";
import { type CsvLayout, findLayout } from "./csv-layout";
import type { Batch, Work } from "./reader";
import { type FileOptions, RowScreen } from "./screen-rows";

/** `share` tells how much of `bytes` has been taken. */
export type FileContent = { bytes: AsyncIterable<Uint8Array>; share(): number };

async function* batchesOf(
  file: RecordFile,
  content: FileContent,
  screen: RowScreen,
  { bareNulls }: FileOptions,
): AsyncGenerator<Batch> {
  const empty = bareNulls ? null : BLANK;
  const rowOf = (verbatim: Verbatim = []): Row =>
    typeof verbatim === "string"
      ? readRow(verbatim)
      : new Map(file.columns.map((name, at) => [name, verbatim[at] ?? empty]));
  for await (const { records, skipped } of screen.screen(file.batches)) {
    yield {
      rows: records.map(({ verbatim }) => rowOf(verbatim)),
      lines: records.map(({ line }) => line),
      skipped,
      share: content.share(),
    };
  }
}

export async function readFile<T>(
  content: FileContent,
  options: FileOptions,
  work: Work<T>,
  transforms: Transform[] = [],
): Promise<T> {
  const wanted = planSteps(transforms).needs.map(({ origin }) => origin);
  let file: RecordFile | undefined;
  let layout: CsvLayout | undefined;
  try {
    file = await readRecords(content.bytes, {
      encoding: options.encoding,
      verbatim: true,
      async findHeader(text) {
        layout = await findLayout(text, options.header, wanted);
        return layout;
      },
    });
    const screen = new RowScreen(file.columns, layout, options);
    return await work({
      columns: layout && file.columns.map((name) => ({ name, type: "text" })),
      batches: batchesOf(file, content, screen, options),
      warnings: () => screen.warnings(),
      unevenLine: () => (options.allowUnevenRows ? undefined : screen.uneven.firstLine),
    });
  } catch (error) {
    throw error instanceof ImportError ? importProblem(error) : error;
  } finally {
    await file?.batches.return();
  }
}

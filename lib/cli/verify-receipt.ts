import { notSearchedIn } from "@/lib/dsar/counts";
import { openReceipt } from "@/lib/dsar/signed-receipt";
import { isJsonObject } from "@/lib/ledger/json";
import { parseNote } from "@/lib/ledger/signed-note";
import { OperatorError } from "@/lib/platform/operator-error";
import { type Reporting, report } from "./output";
import { readSmallFile } from "./read-file";
import { readKeys } from "./verify-bundle";

/** The API's answer, or its `note` alone. */
function noteIn(text: string): string {
  try {
    const saved: unknown = JSON.parse(text);
    return isJsonObject(saved) ? String(saved.note) : text;
  } catch {
    return text.replaceAll("\r\n", "\n");
  }
}

/** It prints what was signed, and never the unsigned copy beside it. */
export async function verifyReceipt(
  file: string,
  flags: Reporting & { key: string[] },
): Promise<number> {
  const keys = readKeys(flags.key);
  const note = noteIn(new TextDecoder().decode(await readSmallFile(file)));
  if (!parseNote(note)) throw new OperatorError(`${file} is not a receipt.`, 2);
  const receipt = openReceipt(note, keys)?.receipt;
  if (!receipt) {
    report(flags, { genuine: false }, ["NOT GENUINE: this is no receipt that your key signed."]);
    return 1;
  }
  const tables = receipt.sources.flatMap(({ name, tables }) =>
    tables
      .filter(({ rows }) => rows > 0)
      .flatMap(({ table, rows, erased, kept }) => [
        `  ${name}, ${table}: ${rows} found${receipt.requestType === "delete" ? `, ${erased} erased` : ""}`,
        ...kept.map(({ count, reason }) => `    ${count} kept. ${reason}`),
      ]),
  );
  const skipped = notSearchedIn(receipt.sources).map(
    ({ source, reason }) => `  ${source}: not searched. ${reason}`,
  );
  const { requestId, completedAt, summary } = receipt;
  report(flags, { genuine: true, receipt }, [
    `GENUINE: request ${requestId} was completed at ${completedAt}.`,
    summary,
    ...tables,
    ...skipped,
  ]);
  return 0;
}

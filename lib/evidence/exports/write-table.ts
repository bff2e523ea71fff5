import type { UnparsedLog } from "@/lib/audit/audit-log";
import { BYTE_ORDER_MARK, csvLines, logsAsCsv } from "@/lib/audit/csv";
import { objectJson } from "@/lib/ledger/json-text";
import { type ExportTask, logsInPeriod, type Written } from "./export-task";
import { RecordedSpan } from "./proving-bundle";
import { withReportHead } from "./report-facts";

/** The `raw` and `custom` formats. */
export function writeTable(task: ExportTask): Promise<Written> {
  const { fields, file_format, start_date: startDate, end_date: endDate } = task.request;
  const csvFields = file_format === "jsonl" ? undefined : fields;
  const chosen = (log: UnparsedLog): object =>
    fields ? Object.fromEntries(fields.map((field) => [field, log[field] ?? null])) : log;
  const lines = (logs: UnparsedLog[]): string =>
    csvFields
      ? logsAsCsv(logs, csvFields)
      : logs.map((log) => `${objectJson(chosen(log))}\n`).join("");

  return withReportHead(task.tenant.id, { startDate, endDate }, async (scope, head) => {
    if (csvFields) await task.data.write(BYTE_ORDER_MARK + csvLines([csvFields]));
    const span = new RecordedSpan(head.period, head.verification);
    let entries = 0;
    for await (const logs of logsInPeriod(scope, task)) {
      await task.data.write(lines(logs));
      entries += logs.length;
      span.add(logs);
    }
    return { entries, intact: head.verification.intact, provedBy: span.bundle?.request ?? null };
  });
}

import type { UnparsedLog } from "@/lib/audit/audit-log";
import { BYTE_ORDER_MARK, csvLines, logsAsCsv } from "@/lib/audit/csv";
import { objectJson } from "@/lib/ledger/json-text";
import { withTenantSql } from "@/lib/platform/database/sql-scope";
import { reportBreak } from "../monitor-log";
import { ChosenEntriesCheck } from "./check-exported";
import { type ExportTask, logsInPeriod, type Written } from "./export-task";
import { RecordedSpan } from "./proving-bundle";
import { sealForExport, withReportHead } from "./report-facts";

async function writeRows(
  { request, data }: ExportTask,
  pages: AsyncIterable<UnparsedLog[]>,
  checkpoint: string | null,
): Promise<Written> {
  const { fields, file_format, start_date: start = null, end_date: end = null } = request;
  const csvFields = file_format === "jsonl" ? undefined : fields;
  const chosen = (log: UnparsedLog): object =>
    fields ? Object.fromEntries(fields.map((field) => [field, log[field] ?? null])) : log;
  const lines = (logs: UnparsedLog[]): string =>
    csvFields
      ? logsAsCsv(logs, csvFields)
      : logs.map((log) => `${objectJson(chosen(log))}\n`).join("");

  if (csvFields) await data.write(BYTE_ORDER_MARK + csvLines([csvFields]));
  const span = new RecordedSpan({ start, end }, { checkpoint });
  let entries = 0;
  for await (const logs of pages) {
    await data.write(lines(logs));
    entries += logs.length;
    span.add(logs);
  }
  return { entries, provedBy: span.bundle?.request ?? null };
}

function writeWholeLog(task: ExportTask): Promise<Written> {
  return withReportHead(task.tenant.id, {}, async (scope, { verification }) => ({
    ...(await writeRows(task, logsInPeriod(scope, task), verification.checkpoint)),
    intact: verification.intact,
  }));
}

/** A period's entries may lie anywhere in the log. Only they are read, so it is never called intact. */
async function writePeriod(task: ExportTask): Promise<Written> {
  const tenantId = task.tenant.id;
  const { isBroken } = await sealForExport(tenantId);
  const check = new ChosenEntriesCheck();
  const written = await withTenantSql(
    tenantId,
    async (scope) => {
      await check.start(scope);
      const pages = logsInPeriod(scope, task, (page) => check.add(page));
      const rows = await writeRows(task, pages, check.checkpoint?.note ?? null);
      await check.finish();
      return rows;
    },
    { snapshot: true },
    // Also when the export is cancelled or fails.
  ).finally(() => check.fault && reportBreak(tenantId, check.fault));
  return isBroken || check.fault ? { ...written, intact: false } : written;
}

/** The `raw` and `custom` formats. */
export function writeTable(task: ExportTask): Promise<Written> {
  const { start_date, end_date } = task.request;
  return start_date || end_date ? writePeriod(task) : writeWholeLog(task);
}

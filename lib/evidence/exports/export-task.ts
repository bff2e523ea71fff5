import { toUnparsedLog, type UnparsedLog } from "@/lib/audit/audit-log";
import { entryPages } from "@/lib/audit/entry-table";
import { filterCondition } from "@/lib/audit/filters";
import { readHead } from "@/lib/audit/head";
import type { StoredEntry } from "@/lib/audit/stored-entry";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import type { Output } from "@/lib/platform/stored-files";
import type { Tenant } from "@/lib/platform/tenant";
import type { ExportRequest, ExportResult } from "./export-request";

/** What each format's writer is given. */
export type ExportTask = {
  tenant: Tenant;
  request: ExportRequest;
  data: Output;
  report: Output;
  /** Takes the share that is done, from 0 to 1. */
  onProgress(done: number): Promise<void>;
};

export type Written = Omit<ExportResult, "bytes">;

/** The entries that occurred in the task's period, oldest first. */
export async function* logsInPeriod(
  scope: SqlScope,
  task: ExportTask,
  check?: (page: StoredEntry[]) => Promise<void>,
): AsyncGenerator<UnparsedLog[]> {
  const { start_date, end_date } = task.request;
  const condition = filterCondition(task.tenant, {
    startDate: start_date ?? undefined,
    endDate: end_date ?? undefined,
  });
  const size = (await readHead(scope)).seq;
  for await (const page of entryPages(scope, condition)) {
    await check?.(page);
    yield page.map(toUnparsedLog);
    await task.onProgress((page.at(-1)?.seq ?? 0) / size);
  }
}

import { type ExportTask, logsInPeriod, type Written } from "./export-task";
import { HIPAA_STANDARD, toAccess } from "./hipaa-access";
import { HipaaReport } from "./hipaa-report";
import { RecordedSpan } from "./proving-bundle";
import { withReportHead } from "./report-facts";
import { openObject } from "./soc2-evidence";

/** Every entry of the period is listed: Kairn can't tell which records hold health information. */
export function writeHipaa(task: ExportTask): Promise<Written> {
  const { data, request } = task;
  const period = { startDate: request.start_date, endDate: request.end_date };
  return withReportHead(task.tenant.id, period, async (scope, head) => {
    const report = new HipaaReport();
    const span = new RecordedSpan(head.period, head.verification);
    const { summary } = report;
    for await (const logs of logsInPeriod(scope, task)) {
      const accesses = logs.map(toAccess);
      const separator = summary.entries > 0 ? ",\n" : "\n";
      await data.write(separator + accesses.map((access) => JSON.stringify(access)).join(",\n"), 1);
      for (const access of accesses) report.add(access);
      span.add(logs);
    }
    const provedBy = span.bundle;
    const front = { format: "hipaa", standard: HIPAA_STANDARD, ...head, provedBy, summary };
    await data.write(`${openObject(front)}\n"accessLog":[`);
    await data.write("]}\n", 2);
    await task.report.write(report.render(head, provedBy).text);
    const { intact } = head.verification;
    return { entries: summary.entries, intact, provedBy: provedBy?.request ?? null };
  });
}

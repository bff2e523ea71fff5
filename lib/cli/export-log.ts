import { createWriteStream } from "node:fs";
import { rename, rm } from "node:fs/promises";
import type { IncomingMessage } from "node:http";
import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import type { ExportJob } from "@/lib/client/types";
import { errorMessage, OperatorError } from "@/lib/platform/operator-error";
import { Api, type Target } from "./api";
import { progressBar, type Reporting, report, warn } from "./output";

type Filters = Record<string, string | string[] | undefined>;
type JobFlags = { fields?: string; sinceSize?: string; report?: boolean };
export type ExportFlags = Reporting &
  Target &
  JobFlags & { format: string; output?: string; startDate?: string; endDate?: string };

const DIRECT_ROWS = 10_000;
const POLL_MS = 300;

async function exportDirectly(
  api: Api,
  format: string,
  filters: Filters,
): Promise<IncomingMessage> {
  const response = await api.stream("GET", "/audit-export", { query: { format, ...filters } });
  const total = Number(response.headers["x-total-count"]);
  if (total > DIRECT_ROWS && !filters.limit && !filters.offset) {
    warn(
      `Only the latest 10,000 of ${total.toLocaleString("en")} entries are in this export. --format raw has no limit.`,
    );
  }
  return response;
}

async function exportByJob(
  api: Api,
  format: string,
  flags: JobFlags,
  { startDate, endDate, ...others }: Filters,
): Promise<IncomingMessage> {
  if (Object.keys(others).length > 0) {
    throw new OperatorError(
      `The ${format} format takes only --start-date and --end-date as filters.`,
      2,
    );
  }
  const body = {
    format,
    start_date: startDate,
    end_date: endDate,
    fields: flags.fields?.split(",").map((field) => field.trim()),
    since_size: flags.sinceSize === undefined ? undefined : Number(flags.sinceSize),
  };
  const bar = progressBar("Exporting");
  let job = await api.json<ExportJob>("POST", "/compliance/exports", { body });
  while (job.completed_at === null) {
    await sleep(POLL_MS);
    job = await api.json<ExportJob>("GET", `/compliance/exports/${job.id}`);
    bar.show(job.progress / 100);
  }
  bar.clear();
  if (job.log_intact === false)
    warn("The log fails verification, so don't rely on this export. `kairn verify` says where.");
  return api.stream("GET", `/compliance/exports/${job.id}/download`, {
    query: { file: flags.report ? "report" : "data" },
  });
}

/** The file appears only once it is whole. */
async function save(response: IncomingMessage, file: string): Promise<void> {
  const draft = `${file}.${process.pid}.part`;
  try {
    await pipeline(response, createWriteStream(draft, { mode: 0o600 }));
    await rename(draft, file);
  } catch (error) {
    await rm(draft, { force: true });
    throw new OperatorError(`${file} was not written: ${errorMessage(error)}`, 2);
  }
}

export async function exportLog(flags: ExportFlags): Promise<void> {
  const { json, tenant, format, output, fields, sinceSize, report: printable, ...filters } = flags;
  const isDirect = format === "json" || format === "csv";
  if (isDirect && (fields || sinceSize || printable)) {
    throw new OperatorError(
      "--fields is for custom, --since-size for bundle, and --report for soc2 and hipaa.",
      2,
    );
  }
  const api = await Api.open({ tenant });
  const response = isDirect
    ? await exportDirectly(api, format, filters)
    : await exportByJob(api, format, { fields, sinceSize, report: printable }, filters);
  if (!output) return pipeline(response, process.stdout, { end: false });
  await save(response, output);
  report({ json }, { format, file: output }, [`Wrote ${output}.`]);
}

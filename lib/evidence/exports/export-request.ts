import { z } from "zod";
import { LOG_FIELDS } from "@/lib/audit/csv";
import { EndInstant, Instant, inOrder } from "@/lib/platform/dates";
import { BundleRequest } from "./proving-bundle";

const FORMATS = ["soc2", "hipaa", "raw", "custom", "bundle"] as const;

const camelCase = (name: string): string =>
  name.replace(/_(\w)/g, (_, letter: string) => letter.toUpperCase());

const Field = z
  .string()
  .transform(camelCase)
  .pipe(z.enum(LOG_FIELDS, { error: `must be one of ${LOG_FIELDS.join(", ")}` }));

export const ExportRequest = z
  .strictObject({
    format: z.enum(FORMATS, { error: `must be one of ${FORMATS.join(", ")}` }),
    start_date: Instant.nullish(),
    end_date: EndInstant.nullish(),
    fields: z.array(Field).min(1, "must not be empty").max(50).nullish().describe("For `custom`"),
    file_format: z
      .enum(["csv", "jsonl"], { error: "must be csv or jsonl" })
      .nullish()
      .describe("For `custom`; `csv` by default"),
    since_size: z
      .int({ error: "must be a whole number" })
      .min(0, "must be 0 or more")
      .nullish()
      .describe("For `bundle`: the size of a checkpoint that the auditor kept"),
  })
  .check(inOrder("start_date", "end_date"))
  .superRefine((request, context) => {
    const refuse = (field: string, message: string): void =>
      context.addIssue({ code: "custom", path: [field], message });
    if (request.format === "custom" && !request.fields)
      refuse("fields", "is required for the custom format");
    for (const [field, format] of [
      ["fields", "custom"],
      ["file_format", "custom"],
      ["since_size", "bundle"],
    ] as const) {
      if (request[field] != null && request.format !== format)
        refuse(field, `is only for the ${format} format`);
    }
  });
export type ExportRequest = z.output<typeof ExportRequest>;

export const FILES = ["data", "report"] as const;
export type ExportFile = (typeof FILES)[number];

export const ExportResult = z.object({
  entries: z.int(),
  bytes: z.object({ data: z.int(), report: z.int() }),
  intact: z.boolean().optional(),
  provedBy: BundleRequest.nullable().optional(),
});
export type ExportResult = z.infer<typeof ExportResult>;

export const ExportJob = z.object({
  id: z.string(),
  format: z.enum(FORMATS),
  status: z.enum(["queued", "processing", "completed", "failed"]),
  progress: z.int().describe("0 to 100"),
  start_date: z.string().nullable(),
  end_date: z.string().nullable(),
  fields: z.array(z.string()).nullable(),
  since_size: z.int().nullable(),
  requested_by: z.string(),
  created_at: z.string(),
  completed_at: z.string().nullable(),
  expires_at: z.string().nullable(),
  entry_count: z.int().nullable(),
  size_bytes: z.int().nullable(),
  file_name: z.string(),
  has_report: z.boolean().describe("Whether `download?file=report` has a printable report"),
  log_intact: z
    .boolean()
    .nullable()
    .describe(
      "What verification found when the export was made. For a bundle, raw or custom export of a period, only that period is read, and it is null unless that failed",
    ),
  proved_by: BundleRequest.nullable().describe(
    "The request for the bundle that holds every entry of this export",
  ),
  error: z.string().nullable(),
});
export type ExportJob = z.infer<typeof ExportJob>;

const TYPES = {
  json: "application/json",
  jsonl: "application/x-ndjson",
  csv: "text/csv; charset=utf-8",
  html: "text/html; charset=utf-8",
};

export function describeFile(
  id: string,
  request: ExportRequest,
  file: ExportFile,
): { fileName: string; contentType: string } {
  const extensions = {
    soc2: "json",
    hipaa: "json",
    raw: "jsonl",
    bundle: "jsonl",
    custom: request.file_format ?? "csv",
  } as const;
  const extension = file === "report" ? "html" : extensions[request.format];
  return { fileName: `kairn-${request.format}-${id}.${extension}`, contentType: TYPES[extension] };
}

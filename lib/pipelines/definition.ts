import { z } from "zod";
import { requiredText } from "@/lib/platform/fields";

const MAX_TRANSFORMS = 50;
const MAX_FIELDS = 200;

export const RECORD_CLASSES = ["customers", "interactions", "decisions", "metrics"] as const;

// PostgreSQL would cut a longer name short without a word.
export const fitsPostgres = (name: string): boolean => Buffer.byteLength(name) <= 63;

const SqlName = requiredText(200).refine(fitsPostgres, "must be at most 63 bytes");
const table = { connectorId: requiredText(100), schema: SqlName.default("public"), table: SqlName };

export const Source = z.discriminatedUnion(
  "type",
  [
    z.strictObject({
      type: z.literal("file"),
      uploadId: requiredText(100),
      encoding: requiredText(40).optional().describe("Detected unless given"),
      bareNulls: z.boolean().default(false).describe("An empty CSV cell without quotes is null"),
      skipUnreadable: z.boolean().default(false).describe("Count a broken row, and go on"),
      header: z.boolean().optional().describe("Whether a CSV file has one. Detected unless given"),
      allowUnevenRows: z
        .boolean()
        .optional()
        .describe(
          "Take a CSV row with too few or too many cells, also when its values seem shifted",
        ),
      keepTotalRow: z
        .boolean()
        .optional()
        .describe("A last row with the sums of the others is data"),
    }),
    z.strictObject({
      type: z.literal("records"),
      dataClass: z.enum(RECORD_CLASSES, { error: `must be one of ${RECORD_CLASSES.join(", ")}` }),
    }),
    z.strictObject({ type: z.literal("postgres"), ...table }),
    z.strictObject({
      type: z.literal("rest"),
      connectorId: requiredText(100),
      collection: requiredText(200),
    }),
  ],
  { error: "must have the type file, records, postgres or rest" },
);

export const Target = z.discriminatedUnion(
  "type",
  [
    z.strictObject({
      type: z.literal("download"),
      format: z.enum(["csv", "jsonl"], { error: "must be csv or jsonl" }).default("csv"),
      spreadsheetGuard: z
        .boolean()
        .optional()
        .describe("Unless false, a CSV cell that starts like a formula gets a leading apostrophe"),
    }),
    z.strictObject({
      type: z.literal("postgres"),
      ...table,
      mode: z.enum(["append", "replace"], { error: "must be append or replace" }).default("append"),
      stopOnLateFinds: z
        .boolean()
        .optional()
        .describe("Write nothing if a field looks personal only in rows beyond the preview"),
    }),
  ],
  { error: "must have the type download or postgres" },
);

// Blanks pass here, so that a draft can be previewed. `planSteps` is what refuses them.
const Text = z.string({ error: ({ input }) => (input == null ? "is required" : "must be text") });
const Field = Text.max(1000, "must be at most 1,000 characters");
const fields = z
  .array(Field, { error: "must be a list of field names" })
  .max(MAX_FIELDS, `must have at most ${MAX_FIELDS} fields`);

export const Transform = z.discriminatedUnion(
  "type",
  [
    z.strictObject({
      type: z.literal("hash"),
      fields,
      algorithm: z
        .enum(["sha256", "sha512", "md5"], { error: "must be sha256, sha512 or md5" })
        .default("sha256"),
      keyed: z
        .boolean()
        .default(false)
        .describe("An HMAC under the tenant's key. A plain hash of an email can be guessed"),
    }),
    z.strictObject({ type: z.literal("mask"), fields }),
    z.strictObject({ type: z.literal("redact"), fields }),
    z.strictObject({ type: z.literal("drop"), fields }),
    z.strictObject({ type: z.literal("rename"), from: Field, to: Field }),
    z.strictObject({ type: z.literal("filter"), formula: Text }),
    z.strictObject({ type: z.literal("compute"), field: Field, formula: Text }),
  ],
  { error: "must have the type hash, mask, redact, drop, rename, filter or compute" },
);

export const Definition = z.strictObject({
  source: Source,
  transforms: z
    .array(Transform, { error: "must be a list" })
    .max(MAX_TRANSFORMS, `must have at most ${MAX_TRANSFORMS} transforms`),
  target: Target,
});

export type Source = z.output<typeof Source>;
export type Target = z.output<typeof Target>;
export type Transform = z.output<typeof Transform>;
export type Definition = z.output<typeof Definition>;
export type SourceOf<Type> = Extract<Source, { type: Type }>;
export type TargetOf<Type> = Extract<Target, { type: Type }>;

/** What an audit entry says of it. A formula is left out, since it may name a person. */
export function outline({ source, transforms, target }: Definition): object {
  return { source, transforms: transforms.map((one) => ({ ...one, formula: undefined })), target };
}

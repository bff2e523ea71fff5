import { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { sha256Hex } from "@/lib/ledger/sha256";
import { withTenantScope } from "@/lib/platform/database/tenant-scope";
import { LongWork } from "@/lib/platform/give-way";
import type { Tenant } from "@/lib/platform/tenant";
import { requireVersion, type SeenVersion } from "@/lib/platform/versions";
import { Definition, type Source } from "./definition";
import { getPipeline } from "./manage-pipelines";
import { type Column, copyOf, type Row, textOf } from "./rows/value";
import { withSource } from "./sources/open-source";
import { PREVIEW_ROWS, placeOf, type Reader } from "./sources/reader";
import { spellingFor } from "./targets/spreadsheet-guard";
import { compileSteps, toolsOf } from "./transforms/apply-steps";
import { Finding, OutputExaminer } from "./transforms/examine-output";
import { type Fault, planSteps, StepError } from "./transforms/plan-steps";
import { FieldSurvey, SourceField } from "./transforms/survey-fields";
import { Exposure, traceFields } from "./transforms/trace-fields";

const SHOWN_ROWS = 10;
const SHOWN_CHARACTERS = 500;
const HOUR_MS = 3_600_000;

export const PREVIEW_LIMIT = { limit: 300, seconds: 60 };

export const Draft = Definition.partial({ target: true }).extend({ name: z.string().optional() });

const Cells = z
  .array(z.tuple([z.string(), z.string().nullable()]))
  .describe("Each field's name, and its value as text");

export const Preview = z.object({
  fields: z.array(SourceField).describe("The source's"),
  available: z
    .array(z.array(z.string()))
    .describe("The fields before each transform, then at the end"),
  rows: z.array(
    z.object({
      before: Cells,
      after: Cells.nullable().describe("As the target will write it. Null when it is filtered out"),
    }),
  ),
  writtenNames: z
    .array(z.tuple([z.string(), z.string()]))
    .describe("The fields whose names the target spells otherwise, each with that spelling"),
  sampled: z.int(),
  complete: z.boolean().describe("Whether the sample is the whole source"),
  kept: z.int(),
  exposed: z.array(Exposure).describe("Fields that look personal and would leave untouched"),
  found: z.array(Finding).describe("The fields of `exposed` whose values or keys were recognised"),
  warnings: z.array(z.string()).describe("What was left out or guessed in reading the source"),
  problems: z.array(
    z.object({
      index: z.int().describe("The transform's, from 0"),
      part: z.string(),
      message: z.string(),
      position: z.int().optional().describe("In the formula, from 1"),
      certain: z.boolean().describe("False for a field that a row beyond the sample may have"),
    }),
  ),
});
export type Preview = z.infer<typeof Preview>;

type Sample = Pick<Reader, "personal" | "warnings"> & {
  columns?: Column[];
  rows: Row[];
  lines: number[];
  isAll: boolean;
};

async function takeSample({ columns, personal, warnings, batches }: Reader): Promise<Sample> {
  const sample: Sample = { columns, personal, warnings, rows: [], lines: [], isAll: false };
  for await (const { rows, lines = [] } of batches) {
    const room = PREVIEW_ROWS - sample.rows.length;
    sample.rows.push(...rows.slice(0, room));
    sample.lines.push(...lines.slice(0, room));
    if (rows.length > room) return sample;
  }
  return { ...sample, isAll: true };
}

function cellsOf(row: Row, spell = (text: string): string => text): z.infer<typeof Cells> {
  return [...row].map(([name, value]) => {
    const text = spell(textOf(value));
    const shown =
      text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS).toWellFormed()}…` : text;
    return [name, value === null ? null : shown];
  });
}

/** A preview shows personal data. The editor asks at every pause, so one entry stands for an hour. */
function recordPreview(tenant: Tenant, actor: Actor, source: Source): Promise<unknown> {
  const hour = Math.floor(Date.now() / HOUR_MS);
  const id = `preview_${sha256Hex("", JSON.stringify([actor.userId, actor.apiKeyPrefix, source, hour])).slice(0, 32)}`;
  return withTenantScope(tenant.id, (scope) =>
    recordAction(scope, actor, {
      id,
      action: "preview",
      entityType: "pipeline",
      metadata: { source },
    }),
  );
}

/** Runs the transforms on the source's first rows, as far as they are sound. It writes no target. */
export async function previewPipeline(
  tenant: Tenant,
  actor: Actor,
  { source, transforms, target }: z.output<typeof Draft>,
): Promise<Preview> {
  const sample = await withSource(tenant, source, takeSample);
  await recordPreview(tenant, actor, source);
  const plan = planSteps(transforms);
  const tools = toolsOf(tenant);
  const survey = new FieldSurvey(tools.redactor, plan, sample);
  const work = new LongWork();
  for (const row of sample.rows) {
    survey.add(row);
    await work.giveWay();
  }
  const certainly = (fault: Fault): Preview["problems"][number] => ({ ...fault, certain: true });
  const problems = survey.unmet().map((need) => ({
    ...survey.faultOf(need),
    certain: !survey.mayAppear(need) || (sample.isAll && sample.rows.length > 0),
  }));
  problems.push(...plan.faults.map(certainly));

  const examiner = new OutputExaminer(tools.redactor, survey);
  const transform = compileSteps(plan.steps, tools, examiner.protectedTexts);
  const spell = spellingFor(target);
  const rows: Preview["rows"] = [];
  for (const [at, before] of sample.rows.entries()) {
    const after = copyOf(before);
    const where = (): string => placeOf(sample.lines[at], at + 1);
    await work.giveWay();
    try {
      const isKept = transform(after, where);
      examiner.add(after, isKept, where);
      rows.push({ before: cellsOf(before), after: isKept ? cellsOf(after, spell) : null });
    } catch (error) {
      if (!(error instanceof StepError)) throw error;
      problems.push(certainly(error.fault));
      break;
    }
  }
  const kept = rows.filter(({ after }) => after);
  // Mostly rows that come through, so that a strict filter still leaves something to look at.
  const shown = [...new Set([...rows.slice(0, SHOWN_ROWS / 2), ...kept, ...rows])].slice(
    0,
    SHOWN_ROWS,
  );
  const fields = survey.fields();
  const names = new Set(shown.flatMap(({ after }) => after?.map(([name]) => name) ?? []));
  return {
    fields: fields.map(({ isGroup, ...field }) => field),
    ...traceFields(plan, fields, examiner.findings),
    found: [...examiner.findings.values()],
    warnings: sample.warnings?.() ?? [],
    writtenNames: [...names]
      .filter((name) => spell(name) !== name)
      .map((name) => [name, spell(name)]),
    complete: sample.isAll,
    rows: rows.filter((row) => shown.includes(row)),
    sampled: sample.rows.length,
    kept: kept.length,
    problems,
  };
}

export async function previewSaved(
  tenant: Tenant,
  actor: Actor,
  id: string,
  seen: SeenVersion,
): Promise<Preview> {
  const pipeline = await withTenantScope(tenant.id, (scope) => getPipeline(scope, tenant, id));
  requireVersion(seen, pipeline);
  return previewPipeline(tenant, actor, pipeline);
}

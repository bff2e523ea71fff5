import { z } from "zod";
import type { Actor } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { sha256Hex } from "@/lib/ledger/sha256";
import { withTenantScope } from "@/lib/platform/database/tenant-scope";
import type { Tenant } from "@/lib/platform/tenant";
import { requireVersion, type SeenVersion } from "@/lib/platform/versions";
import { Definition, type Source } from "./definition";
import { getPipeline } from "./manage-pipelines";
import { type Row, textOf } from "./rows/value";
import { withSource } from "./sources/open-source";
import { PREVIEW_ROWS, placeOf, type Reader } from "./sources/reader";
import { spellingFor } from "./targets/spreadsheet-guard";
import { compileSteps, type Tools, toolsOf } from "./transforms/apply-steps";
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

/** One row at a time, as a run does it: the whole sample can be too large to hold. */
async function tryOnSample(
  reader: Reader,
  { transforms, target }: z.output<typeof Draft>,
  tools: Tools,
): Promise<Preview> {
  const plan = planSteps(transforms);
  const survey = new FieldSurvey(tools, plan, reader);
  const examiner = new OutputExaminer(tools, survey);
  const transform = compileSteps(plan.steps, tools, examiner.protectedTexts);
  const spell = spellingFor(target);
  /** The first rows, and the first that come through. */
  const rows: Preview["rows"] = [];
  let [sampled, kept, complete] = [0, 0, true];
  let failure: Fault | undefined;

  async function tryRow(row: Row, where: () => string): Promise<void> {
    const before = kept < SHOWN_ROWS ? cellsOf(row) : undefined;
    try {
      const isKept = await transform(row, where);
      await examiner.add(row, isKept, where);
      if (before && (isKept || sampled <= SHOWN_ROWS))
        rows.push({ before, after: isKept ? cellsOf(row, spell) : null });
      if (isKept) kept += 1;
    } catch (error) {
      if (!(error instanceof StepError)) throw error;
      failure = error.fault;
    }
  }

  for await (const batch of reader.batches) {
    complete = sampled + batch.rows.length <= PREVIEW_ROWS;
    for (const [at, row] of batch.rows.slice(0, PREVIEW_ROWS - sampled).entries()) {
      sampled += 1;
      await tools.work.giveWay();
      await survey.add(row);
      if (!failure) await tryRow(row, () => placeOf(batch.lines?.[at], sampled));
    }
    if (!complete) break;
  }

  const problems = [
    ...survey.unmet().map((need) => ({
      ...survey.faultOf(need),
      certain: !survey.mayAppear(need) || (complete && sampled > 0),
    })),
    ...[...plan.faults, failure ?? []].flat().map((fault) => ({ ...fault, certain: true })),
  ];
  // Mostly rows that come through, so that a strict filter still leaves something to look at.
  const shown = [
    ...new Set([...rows.slice(0, SHOWN_ROWS / 2), ...rows.filter(({ after }) => after), ...rows]),
  ].slice(0, SHOWN_ROWS);
  const fields = survey.fields();
  const names = new Set(shown.flatMap(({ after }) => after?.map(([name]) => name) ?? []));
  return {
    fields: fields.map(({ isGroup, ...field }) => field),
    ...traceFields(plan, fields, examiner.findings),
    found: [...examiner.findings.values()],
    warnings: reader.warnings?.() ?? [],
    writtenNames: [...names]
      .filter((name) => spell(name) !== name)
      .map((name) => [name, spell(name)]),
    complete,
    rows: rows.filter((row) => shown.includes(row)),
    sampled,
    kept,
    problems,
  };
}

/** Runs the transforms on the source's first rows, as far as they are sound. It writes no target. */
export async function previewPipeline(
  tenant: Tenant,
  actor: Actor,
  draft: z.output<typeof Draft>,
): Promise<Preview> {
  const tools = await toolsOf(tenant);
  const preview = await withSource(tenant, draft.source, draft.transforms, (reader) =>
    tryOnSample(reader, draft, tools),
  );
  await recordPreview(tenant, actor, draft.source);
  return preview;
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

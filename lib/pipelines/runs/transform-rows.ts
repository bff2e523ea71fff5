import type { Transform } from "../definition";
import type { Row } from "../rows/value";
import { PREVIEW_ROWS, placeOf, type Reader } from "../sources/reader";
import type { Flow } from "../targets/settle-columns";
import { compileSteps, type Tools } from "../transforms/apply-steps";
import { OutputExaminer } from "../transforms/examine-output";
import { type Need, planSteps, StepError } from "../transforms/plan-steps";
import { FieldSurvey } from "../transforms/survey-fields";
import { columnsAfter, type Exposure, traceFields } from "../transforms/trace-fields";
import { refuseLateFinds, refuseLateUneven } from "./late-finds";
import { type Counts, type Examined, NO_ROWS } from "./run";

/** The last report also has what the examination found. */
export type Report = { counts: Counts; share?: number } & (
  | { exposed?: undefined }
  | { exposed: Exposure[]; examined: Examined; warnings: string[] }
);

const MAX_EXPOSED = 100;

/** The source's rows after the transforms. It ends without an error only if every named field was found. */
export function transformRows(
  reader: Reader,
  transforms: Transform[],
  tools: Tools,
  report: (report: Report) => Promise<void>,
  { stopOnLateFinds = false } = {},
): Flow {
  const plan = planSteps(transforms);
  if (plan.faults[0]) throw new StepError(plan.faults[0]);
  const survey = new FieldSurvey(tools, plan, reader);
  const stopAt = (need: Need | undefined): void => {
    if (need) throw new StepError(survey.faultOf(need));
  };
  stopAt(survey.unmet().find((need) => !survey.mayAppear(need)));
  const shape = columnsAfter(plan.steps, reader.columns);
  const examiner = new OutputExaminer(tools, survey);
  const transform = compileSteps(plan.steps, tools, examiner.protectedTexts);
  const { findings } = examiner;
  const exposedSoFar = (): Exposure[] => traceFields(plan, survey.fields(), findings).exposed;

  async function* batches(): AsyncGenerator<Row[]> {
    const counts = { ...NO_ROWS };
    await examiner.addHeader(shape.columns.map(({ name }) => name));
    let previewed: Exposure[] | undefined;
    let findingsSeen = 0;
    let previewedUneven: number | undefined;
    for await (const { rows, lines, skipped = 0, share } of reader.batches) {
      const kept: Row[] = [];
      for (const [at, row] of rows.entries()) {
        const number = counts.read + at + 1;
        const where = (): string => placeOf(lines?.[at], number);
        await survey.add(row);
        const isKept = await transform(row, where);
        await examiner.add(row, isKept, where);
        if (isKept) kept.push(row);
        if (stopOnLateFinds && number === PREVIEW_ROWS) {
          previewed = exposedSoFar();
          previewedUneven = reader.unevenLine?.();
        }
        await tools.work.giveWay();
      }
      // Before the batch is passed on, so that the target's database never sees the value.
      if (previewed && !previewedUneven) refuseLateUneven(reader.unevenLine?.());
      if (previewed && findings.size > findingsSeen) {
        refuseLateFinds(previewed, exposedSoFar(), findings);
        findingsSeen = findings.size;
      }
      counts.read += rows.length;
      counts.filtered += rows.length - kept.length;
      counts.skipped += skipped;
      await report({ counts, share });
      yield kept;
    }
    if (counts.read > 0) stopAt(survey.unmet()[0]);
    const all = exposedSoFar();
    if (previewed) refuseLateFinds(previewed, all, findings);
    const exposed = all.slice(0, MAX_EXPOSED);
    const found = exposed.flatMap(({ field }) => findings.get(field) ?? []);
    const examined = { values: examiner.values, exposedFields: all.length, found };
    await report({ counts, share: 1, exposed, examined, warnings: reader.warnings?.() ?? [] });
  }

  return { ...shape, batches: batches() };
}

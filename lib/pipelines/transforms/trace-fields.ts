import { z } from "zod";
import { resultType } from "../formula/evaluate";
import { isUnder } from "../rows/find-field";
import type { Column } from "../rows/value";
import type { Finding } from "./examine-output";
import type { Plan, Step } from "./plan-steps";
import type { SurveyedField } from "./survey-fields";

export const Exposure = z.object({
  field: z.string().describe("As it leaves"),
  from: z.string().describe("The source's field whose data it has"),
});
export type Exposure = z.infer<typeof Exposure>;

/** `origin` is the source's field that it comes from, and `personal` the one whose data is still readable in it. */
type Traced = Column & { origin?: string; personal?: SurveyedField; isGroup?: boolean };

function follow(fields: Traced[], step: Step): Traced[] {
  const isNamed = ({ name }: Traced): boolean =>
    "fields" in step && step.fields.some((field) => isUnder(name, field));
  switch (step.type) {
    case "filter":
      return fields;
    case "drop":
      return fields.filter((field) => !isNamed(field));
    case "rename": {
      const { from, to } = step;
      return fields.map((field) =>
        isUnder(field.name, from) ? { ...field, name: to + field.name.slice(from.length) } : field,
      );
    }
    case "compute": {
      const type = resultType(step.parsed.root);
      const read = fields.filter((field) =>
        step.parsed.fields.some(({ name }) => isUnder(field.name, name)),
      );
      // The answer to a question about a field is no copy of it.
      const personal =
        type === "boolean" ? undefined : read.find((field) => field.personal)?.personal;
      const made = { name: step.field, type, origin: read[0]?.origin, personal };
      const kept = fields.flatMap((field) =>
        field.name === made.name ? made : isUnder(field.name, made.name) ? [] : field,
      );
      return kept.includes(made) ? kept : [...kept, made];
    }
    default:
      return fields.map((field) => {
        if (!isNamed(field)) return field;
        // Redact finds what has a shape, and leaves a name or a street as it is.
        const stays = step.type === "redact" && field.personal?.redactable === false;
        const type = field.type.startsWith("json") ? field.type : "text";
        return { ...field, type, personal: stays ? field.personal : undefined };
      });
  }
}

/** The fields before each step, then after the last. */
function trace(steps: Step[], start: Traced[]): Traced[][] {
  const stages = [start];
  for (const step of steps) stages.push(follow(stages.at(-1) ?? [], step));
  return stages;
}

/** The columns that come out. `isWhole` is false when the rows may turn out to have others. */
export function columnsAfter(
  steps: Step[],
  columns?: Column[],
): { columns: Column[]; isWhole: boolean } {
  if (!columns) return { columns: [], isWhole: false };
  const stages = trace(steps, columns);
  const reachesInside = steps.some((step) => {
    const name = step.type === "rename" ? step.from : step.type === "compute" ? step.field : "";
    return stages[step.index]?.some((column) => column.name !== name && isUnder(name, column.name));
  });
  const after = new Map(stages.at(-1)?.map(({ name, type }) => [name, { name, type }]));
  return { columns: [...after.values()], isWhole: !reachesInside };
}

/**
 * Follows personal data through renames and formulas. A field counts as personal when it looks
 * so, and also when the pipeline itself protects it, so that an earlier copy of it is noticed.
 * `findings` are what the rows that came out were seen to hold.
 */
export function traceFields(
  { steps, needs }: Plan,
  fields: SurveyedField[],
  findings: Map<string, Finding>,
): { available: string[][]; exposed: Exposure[] } {
  const isPersonal = ({ name, suggestion }: SurveyedField): boolean =>
    suggestion !== null || needs.some((need) => need.isProtected && isUnder(name, need.origin));
  const stages = trace(
    steps,
    fields.map((field) => ({
      name: field.name,
      type: "text",
      origin: field.name,
      isGroup: field.isGroup,
      personal: isPersonal(field) ? field : undefined,
    })),
  );
  const last = stages.at(-1) ?? [];
  const readable = last.filter(({ name, personal }) => personal || findings.has(name));
  const hasReadableMember = (group: string): boolean =>
    readable.some(({ name }) => name.startsWith(`${group}.`));
  const origins = new Map(
    readable
      .filter(({ name, isGroup }) => !isGroup || findings.has(name) || hasReadableMember(name))
      .map(({ name, personal, origin }) => [name, personal?.name ?? origin ?? name]),
  );
  for (const field of findings.keys()) if (!origins.has(field)) origins.set(field, field);
  return {
    available: stages.map((stage) => [...new Set(stage.map(({ name }) => name))]),
    exposed: [...origins].map(([field, from]) => ({ field, from })),
  };
}

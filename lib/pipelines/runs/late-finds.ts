import { quoted } from "@/lib/import/row-error";
import { Problem } from "@/lib/platform/problem";
import type { Finding } from "../transforms/examine-output";
import type { Exposure } from "../transforms/trace-fields";

/** Stops a run at a personal field that its preview, which is all that the admin saw, didn't show. */
export function refuseLateFinds(
  previewed: Exposure[],
  exposed: Exposure[],
  findings: Map<string, Finding>,
): void {
  const known = new Set(previewed.map(({ field }) => field));
  const late = exposed.find(({ field }) => !known.has(field));
  if (!late) return;
  const finding = findings.get(late.field);
  const facts = finding ? ` (${[...finding.types, `first at ${finding.first}`].join(", ")})` : "";
  throw new Problem(
    422,
    "late_find",
    `Nothing was written: ${quoted(late.field)} looks personal in rows beyond the preview${facts}. Add a transform for it, or let the target take such fields.`,
  );
}

/** Stops a run at a row that may be shifted, when its preview warned of none. */
export function refuseLateUneven(line: number | undefined): void {
  if (line === undefined) return;
  throw new Problem(
    422,
    "late_find",
    `Nothing was written: line ${line}, beyond the preview, has too few or too many cells, so its values may stand under the wrong names. Mend the file, or have the source allow uneven rows.`,
  );
}

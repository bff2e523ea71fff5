import type { ReactNode } from "react";
import { counted, formatCount } from "@/app/_client/format";
import { Notice } from "@/app/_components/notice";
import type { Finding } from "@/lib/client/pipeline-types";

export const DETECTION_LIMITS = "Names and addresses are recognised only by their field's name.";

const SHOWN_FIELDS = 12;

export function describeFinding({ types, values, first }: Finding): string {
  const what = types.join(", ").replaceAll("_", " ") || "personal by its name";
  return values === 1
    ? `${what} at ${first}`
    : `${what} ${counted(values, "time")}, first at ${first}`;
}

type Props = { fields: string[]; found: Finding[]; total?: number };

/** The fields in which something was recognised come first, with where it was. */
export function ExposureList({ fields, found, total = fields.length }: Props): ReactNode {
  const recognised = found.map((one) => `${one.field} (${describeFinding(one)})`);
  const named = fields.filter((field) => !found.some((one) => one.field === field));
  const shown = [...recognised.slice(0, SHOWN_FIELDS), ...named.slice(0, SHOWN_FIELDS)];
  const rest = total - shown.length;
  return `${shown.join(", ")}${rest > 0 ? `, and ${formatCount(rest)} more` : ""}`;
}

/** What was left out or guessed in reading the source. */
export function SourceWarnings({ warnings }: { warnings: string[] }): ReactNode {
  return warnings.map((warning) => (
    <Notice key={warning} tone="warn">
      {warning}
    </Notice>
  ));
}

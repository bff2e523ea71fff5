import type { ReactNode } from "react";
import { counted } from "@/app/_client/format";
import { Button } from "@/app/_components/button";
import { Card } from "@/app/_components/card";
import { Notice } from "@/app/_components/notice";
import type { Exposure, Preview, Transform } from "@/lib/client/pipeline-types";
import { DETECTION_LIMITS, describeFinding } from "../findings";
import { TRANSFORMS } from "../nodes";
import { covering, remedyFor } from "./draft";

type Props = {
  preview: Preview;
  /** The preview is of earlier transforms. */
  isStale: boolean;
  transforms: Transform[];
  onChange: (transforms: Transform[]) => void;
};

export function describeExposure({ length }: Exposure[]): string {
  return `${counted(length, "field that looks", "fields that look")} personal would leave untouched`;
}

function describeBasis({ sampled, complete }: Preview): string {
  const judged = complete
    ? "Judged by the fields' names and every row."
    : `Judged by the fields' names and the first ${counted(sampled, "row")}. The run examines every value, and says what it found.`;
  return `${judged} ${DETECTION_LIMITS}`;
}

export function ExposureCard({ preview, isStale, transforms, onChange }: Props): ReactNode {
  const { exposed, found, sampled, complete, warnings, problems, available } = preview;
  // What covers an object covers its members, which a later transform could no longer name.
  const outermost = exposed.filter(
    ({ field }) => !exposed.some((other) => field.startsWith(`${other.field}.`)),
  );
  const applyAll = (): void =>
    onChange(
      outermost.reduce(
        (list, one) => covering(list, remedyFor(preview, transforms, one), one.field),
        transforms,
      ),
    );
  const basis = describeBasis(preview);
  // The preview stops at an unfinished transform, so what the later ones cover isn't known.
  const isCutShort = problems.some(({ index }) => index + 1 >= available.length);
  if (isCutShort || (exposed.length === 0 && problems.length > 0)) return null;
  if (exposed.length === 0) {
    if (isStale) return <Notice title="Checking the change…">{basis}</Notice>;
    const title =
      complete && warnings.length === 0
        ? "No field that looks personal leaves untouched"
        : `Nothing personal was noticed in the ${complete ? "" : "first "}${counted(sampled, "row")}`;
    return <Notice title={title}>{basis}</Notice>;
  }
  return (
    <Card title="Personal fields">
      <Notice
        tone="warn"
        title={describeExposure(exposed)}
        action={<Button onClick={applyAll}>Apply all suggestions</Button>}
      >
        {basis}
      </Notice>
      <ul className="-my-2">
        {exposed.map(({ field, from }) => (
          <li key={field} className="flex items-center gap-2 not-first:border-t py-1.5">
            <span className="wrap-anywhere min-w-0 flex-1">
              <code className="text-xs">{field}</code>
              {from !== field && <span className="text-muted text-xs"> from {from}</span>}
              <span className="block text-muted text-xs">
                {found.filter((one) => one.field === field).map(describeFinding)}
              </span>
            </span>
            {[remedyFor(preview, transforms, { field, from }), "drop" as const].map((type) => (
              <Button
                key={type}
                variant={type === "drop" ? "quiet" : "secondary"}
                aria-label={`${TRANSFORMS[type].label} ${field}`}
                onClick={() => onChange(covering(transforms, type, field))}
              >
                {TRANSFORMS[type].label}
              </Button>
            ))}
          </li>
        ))}
      </ul>
    </Card>
  );
}

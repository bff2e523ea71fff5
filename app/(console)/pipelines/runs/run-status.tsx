import type { ReactNode } from "react";
import { Badge } from "@/app/_components/badge";
import type { Tone } from "@/app/_components/tone";
import type { Run } from "@/lib/client/pipeline-types";
import { needsAttention } from "./run-findings";

const STATES: Record<Run["status"], [string, Tone]> = {
  queued: ["Waiting", "neutral"],
  processing: ["Running", "neutral"],
  completed: ["Completed", "good"],
  failed: ["Failed", "bad"],
  cancelled: ["Cancelled", "neutral"],
};

export const isUnderWay = ({ completedAt }: Run): boolean => completedAt === null;

export function RunStatus({ run }: { run: Run }): ReactNode {
  const [label, tone] = STATES[run.status];
  return <Badge tone={needsAttention(run) ? "warn" : tone}>{label}</Badge>;
}

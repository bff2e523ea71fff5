import type { ReactNode } from "react";
import { api } from "@/app/_client/api";
import { sentence } from "@/app/_client/format";
import { useChange } from "@/app/_client/use-api";
import { Button } from "@/app/_components/button";
import { ConfirmDialog } from "@/app/_components/confirm-dialog";
import { Dialog } from "@/app/_components/dialog";
import { Actions } from "@/app/_components/form";
import { ErrorNotice, Notice } from "@/app/_components/notice";
import type { Definition, Preview, Target } from "@/lib/client/pipeline-types";
import { SourceWarnings } from "../findings";
import { tableLabel } from "../nodes";
import { describeExposure } from "./exposure-card";

type Props = {
  pipelineId: string;
  version: string;
  target: Target;
  preview: Preview;
  onClose: () => void;
};

export function needsConfirming(
  { target }: Definition,
  { exposed, problems, warnings }: Preview,
): boolean {
  return (
    exposed.length + problems.length + warnings.length > 0 ||
    (target.type === "postgres" && target.mode === "replace")
  );
}

export function RunDialog({
  pipelineId,
  version,
  target,
  preview: { exposed, problems, warnings: guesses },
  onClose,
}: Props): ReactNode {
  const start = (): Promise<unknown> => api("POST", `/pipelines/${pipelineId}/runs`, { version });
  const { mutate, isPending, error } = useChange(start, onClose);
  const warnings = (
    <>
      {problems[0] && (
        <Notice tone="warn" title={problems[0].certain ? "The run will stop" : "The run may stop"}>
          Transform {problems[0].index + 1}: {sentence(problems[0].message)}
        </Notice>
      )}
      <SourceWarnings warnings={guesses} />
      {exposed.length > 0 && (
        <Notice tone="warn" title={describeExposure(exposed)}>
          {exposed.map(({ field }) => field).join(", ")}
        </Notice>
      )}
    </>
  );
  if (target.type === "postgres" && target.mode === "replace") {
    return (
      <ConfirmDialog
        title={`Replace the rows of ${tableLabel(target)}?`}
        verb="Replace"
        change={start}
        onClose={onClose}
      >
        <p>
          Every row that the table has now is deleted when the run completes. If it fails, they
          stay.
        </p>
        {warnings}
      </ConfirmDialog>
    );
  }
  return (
    <Dialog title="Run this pipeline?" onClose={onClose}>
      {warnings}
      <ErrorNotice error={error} />
      <Actions>
        <Button onClick={onClose}>Keep editing</Button>
        <Button variant="primary" busy={isPending} onClick={() => mutate()}>
          Run anyway
        </Button>
      </Actions>
    </Dialog>
  );
}

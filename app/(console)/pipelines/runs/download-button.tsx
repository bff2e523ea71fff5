import { Download } from "lucide-react";
import { type ReactNode, useState } from "react";
import { apiUrl } from "@/app/_client/api";
import { Button, ButtonLink } from "@/app/_components/button";
import { Dialog } from "@/app/_components/dialog";
import { Actions } from "@/app/_components/form";
import type { Run } from "@/lib/client/pipeline-types";
import { needsAttention, RunFindings } from "./run-findings";

/** Shows what the run found before the file is handed over. */
export function DownloadButton({ run }: { run: Run }): ReactNode {
  const [isAsking, setAsking] = useState(false);
  const href = apiUrl(`/pipelines/runs/${run.id}/download`);
  const close = (): void => setAsking(false);
  if (!needsAttention(run))
    return (
      <ButtonLink download icon={Download} href={href}>
        Download
      </ButtonLink>
    );
  return (
    <>
      <Button icon={Download} onClick={() => setAsking(true)}>
        Download
      </Button>
      {isAsking && (
        <Dialog title="Download this file?" onClose={close}>
          <div className="wrap-anywhere">
            <RunFindings run={run} />
          </div>
          <Actions>
            <Button onClick={close}>Cancel</Button>
            <ButtonLink download variant="primary" href={href} onClick={close}>
              Download anyway
            </ButtonLink>
          </Actions>
        </Dialog>
      )}
    </>
  );
}

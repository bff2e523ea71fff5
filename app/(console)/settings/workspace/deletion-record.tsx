import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { useCaller } from "@/app/_client/caller";
import { saveFile } from "@/app/_client/save-file";
import { Button } from "@/app/_components/button";
import { Section } from "@/app/_components/card";
import { CopyBlock } from "@/app/_components/copy";
import { Dialog } from "@/app/_components/dialog";
import { Actions } from "@/app/_components/form";
import { Notice } from "@/app/_components/notice";
import type { Deletion } from "@/lib/client/types";

export function DeletionRecord({
  deletion: { record, verifierKey, remains },
}: {
  deletion: Deletion;
}): ReactNode {
  const { tenant } = useCaller();
  const file = new Blob([JSON.stringify({ record, verifierKey }, null, 2)], {
    type: "application/json",
  });
  return (
    <Dialog shape="medium" title={`${tenant.name} was deleted`}>
      <Notice tone="warn" title="Download the signed record now">
        It shows what was deleted, and when. Once you leave this page, only the operator has a copy.
      </Notice>
      {remains.length > 0 && (
        <Notice tone="bad" title="Something outside the database couldn't be removed">
          Ask the operator to remove {remains.join(", ")}. The server's log has the cause.
        </Notice>
      )}
      <details>
        <summary className="font-medium text-muted">Show the record</summary>
        <div className="mt-3 space-y-4">
          <Section title="Signed record">
            <CopyBlock label="record" text={record} />
          </Section>
          <Section title="Verifier key">
            <CopyBlock label="verifier key" text={verifierKey} />
          </Section>
        </div>
      </details>
      <Actions>
        <Button onClick={() => location.replace("/sign-in")}>Leave</Button>
        <Button
          variant="primary"
          icon={Download}
          autoFocus
          onClick={() => saveFile(`kairn-deletion-${tenant.id}.json`, file)}
        >
          Download record
        </Button>
      </Actions>
    </Dialog>
  );
}

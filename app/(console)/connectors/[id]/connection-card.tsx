import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { api } from "@/app/_client/api";
import { counted } from "@/app/_client/format";
import { Button } from "@/app/_components/button";
import { Card } from "@/app/_components/card";
import { Switch } from "@/app/_components/choice";
import { ConfirmDialog } from "@/app/_components/confirm-dialog";
import { Editing } from "@/app/_components/editing";
import { ErrorNotice } from "@/app/_components/notice";
import type { Connector } from "@/lib/client/types";
import { TestOutcome, useTest } from "../test-outcome";
import { CredentialsDialog, RenameDialog, useConnectorSave } from "./connection-dialogs";

const shownName = ({ name }: Connector): object => ({ Name: name });

export function ConnectionCard({ connector }: { connector: Connector }): ReactNode {
  const { id, name, inRequests, dataMap, version } = connector;
  const path = `/connectors/${id}`;
  const router = useRouter();
  const [step, setStep] = useState<"rename" | "credentials" | "delete">();
  const test = useTest(id);
  const include = useConnectorSave(connector, (wanted: boolean) => ({ inRequests: wanted }));
  const cancel = (): void => setStep(undefined);

  function onReconnected(saved: Connector): void {
    setStep(undefined);
    test.reset();
    test.mutate(saved.version);
  }

  return (
    <Card title="Connection">
      <Switch
        label="Include in privacy requests"
        hint={`Switched off, requests neither search it nor erase in it, and their results say so.${
          dataMap ? " Legal holds still look up their subjects' other IDs and emails in it." : ""
        }`}
        checked={inRequests}
        onChange={({ target }) => include.mutate(target.checked)}
      />
      <ErrorNotice error={include.error} />
      <div className="flex flex-wrap gap-2">
        <Button busy={test.isPending} onClick={() => test.mutate(version)}>
          Test
        </Button>
        <Button onClick={() => setStep("credentials")}>Change credentials</Button>
        <Button onClick={() => setStep("rename")}>Rename</Button>
        <Button onClick={() => setStep("delete")}>Delete</Button>
      </div>
      <TestOutcome test={test} version={version} />
      {step === "rename" && (
        <Editing writesOnlyShown latest={connector} shown={shownName}>
          {(edit) => <RenameDialog edit={edit} onClose={cancel} />}
        </Editing>
      )}
      {step === "credentials" && (
        <Editing latest={connector} shown={shownName}>
          {(edit) => <CredentialsDialog edit={edit} onSaved={onReconnected} onClose={cancel} />}
        </Editing>
      )}
      {step === "delete" && (
        <ConfirmDialog
          title={`Delete ${name}?`}
          verb="Delete"
          change={() => api("DELETE", path).then(() => router.replace("/connectors"))}
          onClose={cancel}
        >
          <p>
            Kairn forgets its credentials
            {dataMap && ` and its map of ${counted(dataMap.tables.length, "table")}`}. The system
            itself isn't changed.
          </p>
          <p>Privacy requests no longer reach it, including failed ones that are retried.</p>
          {dataMap && (
            <p>
              Legal holds keep the IDs and emails that they have found in it, and purges stop
              waiting for it. A name that no hold has found yet is not held.
            </p>
          )}
        </ConfirmDialog>
      )}
    </Card>
  );
}

import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { api } from "@/app/_client/api";
import { fieldError } from "@/app/_client/field-errors";
import { counted } from "@/app/_client/format";
import { useChange } from "@/app/_client/use-api";
import { Button } from "@/app/_components/button";
import { Card } from "@/app/_components/card";
import { Switch } from "@/app/_components/choice";
import { ConfirmDialog } from "@/app/_components/confirm-dialog";
import { TextField } from "@/app/_components/field";
import type { FormValues } from "@/app/_components/form";
import { FormDialog } from "@/app/_components/form-dialog";
import { ErrorNotice } from "@/app/_components/notice";
import type { Connector } from "@/lib/client/types";
import { authConfigOf, CREDENTIAL_PATHS, CredentialFields } from "../credential-fields";
import { TestOutcome, useTest } from "../test-outcome";

export function ConnectionCard({ connector }: { connector: Connector }): ReactNode {
  const { id, name, type, inRequests, dataMap } = connector;
  const path = `/connectors/${id}`;
  const router = useRouter();
  const [step, setStep] = useState<"rename" | "credentials" | "delete">();
  const patch = (body: object): Promise<Connector> => api("PATCH", path, { body });
  const test = useTest(id);
  const include = useChange((wanted: boolean) => patch({ inRequests: wanted }));
  const rename = useChange(
    (values: FormValues) => patch(values),
    () => setStep(undefined),
  );
  const reconnect = useChange(
    (values: FormValues) => patch({ authConfig: authConfigOf(values) }),
    () => {
      setStep(undefined);
      test.mutate();
    },
  );

  function cancel(): void {
    setStep(undefined);
    rename.reset();
    reconnect.reset();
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
        <Button busy={test.isPending} onClick={() => test.mutate()}>
          Test
        </Button>
        <Button onClick={() => setStep("credentials")}>Change credentials</Button>
        <Button onClick={() => setStep("rename")}>Rename</Button>
        <Button onClick={() => setStep("delete")}>Delete</Button>
      </div>
      <TestOutcome test={test} />
      {step === "rename" && (
        <FormDialog
          title={`Rename ${name}`}
          verb="Save"
          change={rename}
          fields={["name"]}
          onClose={cancel}
        >
          <TextField
            required
            label="Name"
            name="name"
            defaultValue={name}
            error={fieldError(rename.error, "name")}
          />
        </FormDialog>
      )}
      {step === "credentials" && (
        <FormDialog
          title={`New credentials for ${name}`}
          description="They replace the stored ones, which can't be shown."
          verb="Save"
          change={reconnect}
          fields={CREDENTIAL_PATHS}
          onClose={cancel}
        >
          <CredentialFields hasSecret type={type} error={reconnect.error} />
        </FormDialog>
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

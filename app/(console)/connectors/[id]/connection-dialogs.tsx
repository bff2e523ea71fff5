import type { UseMutationResult } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { api } from "@/app/_client/api";
import { fieldError } from "@/app/_client/field-errors";
import { useSave } from "@/app/_client/use-api";
import type { Edit } from "@/app/_client/use-edit";
import { TextField } from "@/app/_components/field";
import type { FormValues } from "@/app/_components/form";
import { FormDialog } from "@/app/_components/form-dialog";
import type { Connector } from "@/lib/client/types";
import { authConfigOf, CREDENTIAL_PATHS, CredentialFields } from "../credential-fields";

type Props = { edit: Edit<Connector>; onClose: () => void };

export function useConnectorSave<Input>(
  { id, version }: Connector,
  bodyOf: (input: Input) => object,
  onSaved?: (saved: Connector) => void,
): UseMutationResult<Connector, Error, Input> {
  const path = `/connectors/${id}`;
  const save = (input: Input): Promise<Connector> =>
    api("PATCH", path, { body: bodyOf(input), version });
  return useSave(path, save, onSaved);
}

export function RenameDialog({ edit, onClose }: Props): ReactNode {
  const { name } = edit.begun;
  const change = useConnectorSave(edit.begun, (values: FormValues) => values, onClose);
  return (
    <FormDialog
      title={`Rename ${name}`}
      verb="Save"
      change={change}
      edit={edit}
      fields={["name"]}
      onClose={onClose}
    >
      <TextField
        required
        label="Name"
        name="name"
        defaultValue={name}
        error={fieldError(change.error, "name")}
      />
    </FormDialog>
  );
}

export function CredentialsDialog({
  edit,
  onSaved,
  onClose,
}: Props & { onSaved: (saved: Connector) => void }): ReactNode {
  const { name, type } = edit.begun;
  const change = useConnectorSave(
    edit.begun,
    (values: FormValues) => ({ authConfig: authConfigOf(values) }),
    onSaved,
  );
  return (
    <FormDialog
      title={`New credentials for ${name}`}
      description="They replace the stored ones, which can't be shown."
      verb="Save"
      change={change}
      edit={edit}
      fields={CREDENTIAL_PATHS}
      onClose={onClose}
    >
      <CredentialFields hasSecret type={type} error={change.error} />
    </FormDialog>
  );
}

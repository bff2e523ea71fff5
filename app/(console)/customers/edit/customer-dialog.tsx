import { type ReactNode, useState } from "react";
import { ApiError, api, isStale } from "@/app/_client/api";
import { fieldError, otherError } from "@/app/_client/field-errors";
import { useSave } from "@/app/_client/use-api";
import type { Edit } from "@/app/_client/use-edit";
import { Button } from "@/app/_components/button";
import { Dialog } from "@/app/_components/dialog";
import { TextField } from "@/app/_components/field";
import { Actions, Form, type FormValues } from "@/app/_components/form";
import { Notice } from "@/app/_components/notice";
import { SaveError } from "@/app/_components/save-error";
import type { Customer } from "@/lib/client/types";
import { AttributeFields } from "./attribute-fields";
import { nameError, toAttributes, toRows, valueError } from "./attribute-rows";

/** The route is an upsert, and adding must not overwrite somebody unseen. */
async function addCustomer(body: object): Promise<void> {
  await api("POST", "/customers", { body, version: "none" }).catch((error) => {
    const message = "A customer has this ID already. Open them to edit their fields";
    throw isStale(error) ? new ApiError(409, { errors: [{ path: "customerId", message }] }) : error;
  });
}

export const shownCustomer = (customer: Customer): object => ({
  Name: customer.name,
  Email: customer.email,
  Attributes: customer.attributes,
});

type Props = {
  /** Left out, the form adds a customer. */
  edit?: Edit<Customer>;
  /** The customer was erased since the form was opened, even if their ID is in use again. */
  isErased?: boolean;
  onSaved?: (id: string) => void;
  onClose: () => void;
};

export function CustomerDialog({ edit, isErased, onSaved, onClose }: Props): ReactNode {
  const [customer] = useState(edit?.begun);
  const [initial] = useState(() => toRows(customer?.attributes));
  const [rows, setRows] = useState(initial);
  const [wasSubmitted, setSubmitted] = useState(false);

  async function save(values: FormValues): Promise<string> {
    const customerId = customer?.customerId ?? values.customerId?.trim() ?? "";
    // Only what was changed is sent, so that an update made elsewhere meanwhile stays.
    const changed = (field: "name" | "email"): string | null | undefined =>
      values[field] === (customer?.[field] ?? "") ? undefined : values[field]?.trim() || null;
    const attributes = rows === initial ? undefined : toAttributes(rows);
    const body = { customerId, name: changed("name"), email: changed("email"), attributes };
    if (edit) await api("POST", "/customers", { body, version: edit.begun.version });
    else await addCustomer(body);
    return customerId;
  }

  const { mutate, reset, error, isPending } = useSave("/customers", save, (id) => {
    onClose();
    onSaved?.(id);
  });

  function submit(values: FormValues): void {
    setSubmitted(true);
    if (rows === initial || !rows.some((row) => nameError(row, rows) ?? valueError(row)))
      mutate(values);
  }

  return (
    <Dialog
      shape="medium"
      title={customer ? `Edit ${customer.customerId}` : "Add a customer"}
      onClose={isPending ? undefined : onClose}
    >
      <Form onSubmit={submit}>
        {!customer && (
          <TextField
            label="Customer ID"
            name="customerId"
            hint="As your own systems know them. It can't be changed later."
            autoComplete="off"
            error={fieldError(error, "customerId")}
          />
        )}
        <div className="grid gap-4 sm:grid-cols-2">
          <TextField
            label="Name"
            name="name"
            autoComplete="off"
            defaultValue={customer?.name ?? ""}
            error={fieldError(error, "name")}
          />
          <TextField
            label="Email"
            name="email"
            inputMode="email"
            autoComplete="off"
            defaultValue={customer?.email ?? ""}
            error={fieldError(error, "email")}
          />
        </div>
        <AttributeFields rows={rows} showsErrors={wasSubmitted} onChange={setRows} />
        {isErased ? (
          <Notice tone="bad" title="This customer was erased after you opened the form">
            Saving it would bring their data back, so it can't be saved.
          </Notice>
        ) : (
          <SaveError
            edit={edit}
            error={otherError(error, ["customerId", "name", "email"])}
            reset={reset}
          />
        )}
        <Actions>
          <Button disabled={isPending} onClick={onClose}>
            Cancel
          </Button>
          <Button type="submit" variant="primary" busy={isPending} disabled={isErased}>
            Save
          </Button>
        </Actions>
      </Form>
    </Dialog>
  );
}

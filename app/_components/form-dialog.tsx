import type { UseMutationResult } from "@tanstack/react-query";
import type { ComponentProps, ReactNode } from "react";
import { otherError } from "../_client/field-errors";
import type { Edit, Setting } from "../_client/use-edit";
import { Button } from "./button";
import { Dialog } from "./dialog";
import { Actions, Form, type FormValues } from "./form";
import { SaveError } from "./save-error";

type Props = Pick<ComponentProps<typeof Dialog>, "title" | "description" | "shape"> & {
  /** The button's label. */
  verb: string;
  change: Pick<UseMutationResult<unknown, Error, FormValues>, "error" | "isPending"> & {
    mutate: (values: FormValues) => void;
    reset?: () => void;
  };
  /** For a form that changes a setting. */
  edit?: Edit<Setting>;
  /** The paths whose errors are shown beside their fields. */
  fields: string[];
  onClose: () => void;
  children: ReactNode;
};

export function FormDialog({
  verb,
  change,
  edit,
  fields,
  onClose,
  children,
  ...look
}: Props): ReactNode {
  const { mutate, reset, error, isPending } = change;
  return (
    <Dialog {...look} onClose={isPending ? undefined : onClose}>
      <Form onSubmit={mutate}>
        {children}
        <SaveError edit={edit} error={otherError(error, fields)} reset={reset} />
        <Actions>
          <Button disabled={isPending} onClick={onClose}>
            Cancel
          </Button>
          <Button type="submit" variant="primary" busy={isPending}>
            {verb}
          </Button>
        </Actions>
      </Form>
    </Dialog>
  );
}

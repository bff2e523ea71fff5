"use client";

import { type ReactNode, useState } from "react";
import { useChange } from "../_client/use-api";
import { Button } from "./button";
import { Dialog } from "./dialog";
import { TextField } from "./field";
import { Actions, Form } from "./form";
import { ErrorNotice } from "./notice";

type Props = {
  title: string;
  /** The button's label, and in lower case the word to type. */
  verb: string;
  change: () => Promise<unknown>;
  onClose: () => void;
  /** What will be lost, with its counts. */
  children: ReactNode;
};

export function ConfirmDialog({ title, verb, change, onClose, children }: Props): ReactNode {
  const [typed, setTyped] = useState("");
  const { mutate, isPending, error } = useChange(change, onClose);
  const word = verb.toLowerCase();
  return (
    <Dialog title={title} onClose={onClose}>
      <Form disposable onSubmit={() => mutate()}>
        <div className="wrap-anywhere space-y-2">{children}</div>
        <TextField
          label={`Type “${word}” to confirm`}
          autoComplete="off"
          value={typed}
          onChange={(event) => setTyped(event.target.value)}
        />
        <ErrorNotice error={error} />
        <Actions>
          <Button onClick={onClose}>Cancel</Button>
          <Button
            type="submit"
            variant="danger"
            busy={isPending}
            disabled={typed.trim().toLowerCase() !== word}
          >
            {verb}
          </Button>
        </Actions>
      </Form>
    </Dialog>
  );
}

import { type ReactNode, useState } from "react";
import { api } from "@/app/_client/api";
import { fieldError, otherError } from "@/app/_client/field-errors";
import { useChange } from "@/app/_client/use-api";
import { Button } from "@/app/_components/button";
import { Choice, ChoiceGroup, toggled } from "@/app/_components/choice";
import { Dialog } from "@/app/_components/dialog";
import { TextField } from "@/app/_components/field";
import { Actions, Form, type FormValues } from "@/app/_components/form";
import { ErrorNotice } from "@/app/_components/notice";
import { type Period, PeriodFields } from "../evidence/period-fields";
import { CLASS_NAMES } from "../settings/retention/class-names";
import { HoldMatch, type Reach } from "./hold-match";

const EVERY_CLASS = Object.keys(CLASS_NAMES);
const FIELDS = ["name", "reason", "subject_id", "start_date", "end_date", "data_classes"];

export function PlaceHoldDialog({
  subject,
  onClose,
}: {
  subject: string;
  onClose: () => void;
}): ReactNode {
  const [classes, setClasses] = useState(EVERY_CLASS);
  const [typed, setTyped] = useState(subject);
  const [[start, end], setPeriod] = useState<Period>(["", ""]);
  const reach: Reach = {
    // An id that came with the link is exact, whatever spaces it has.
    subject_id: (typed === subject ? subject : typed.trim()) || null,
    start_date: start || null,
    end_date: end || null,
    data_classes: classes.length === EVERY_CLASS.length ? null : classes,
  };
  const { mutate, error, isPending } = useChange(
    ({ name, reason }: FormValues) =>
      api("POST", "/audit/legal-hold", { body: { name, reason, ...reach } }),
    onClose,
  );
  return (
    <Dialog
      shape="medium"
      title="Place a legal hold"
      description="What it covers is neither purged nor erased until it is released. It doesn't stop edits to a customer, or what your own systems delete."
      onClose={isPending ? undefined : onClose}
    >
      <Form onSubmit={mutate}>
        <div className="grid gap-x-3 gap-y-4 sm:grid-cols-2">
          <TextField
            label="Name"
            name="name"
            hint="The matter or case, such as “Tax audit 2026”."
            autoComplete="off"
            error={fieldError(error, "name")}
          />
          <TextField
            label="Reason"
            name="reason"
            autoComplete="off"
            error={fieldError(error, "reason")}
          />
        </div>
        <TextField
          label="Subject (optional)"
          name="subject_id"
          hint="A customer ID, a user ID or an email. Leave it empty to hold everyone's data."
          autoComplete="off"
          value={typed}
          onChange={({ target }) => setTyped(target.value)}
          error={fieldError(error, "subject_id")}
        />
        <PeriodFields
          hint="By when a record occurred, in UTC. With no end, it also holds what is still to come. A hold on a period keeps a customer's own fields only if it names that customer."
          error={error}
          onChange={setPeriod}
        />
        <ChoiceGroup
          legend="Data to hold"
          className="grid-cols-2 sm:grid-cols-3"
          error={fieldError(error, "data_classes") && "Choose at least one."}
        >
          {Object.entries(CLASS_NAMES).map(([name, label]) => (
            <Choice
              key={name}
              type="checkbox"
              label={label}
              checked={classes.includes(name)}
              onChange={() => setClasses(toggled(classes, name))}
            />
          ))}
        </ChoiceGroup>
        {classes.length > 0 && <HoldMatch reach={reach} />}
        <ErrorNotice error={otherError(error, FIELDS)} />
        <Actions>
          <Button disabled={isPending} onClick={onClose}>
            Cancel
          </Button>
          <Button type="submit" variant="primary" busy={isPending}>
            Place hold
          </Button>
        </Actions>
      </Form>
    </Dialog>
  );
}

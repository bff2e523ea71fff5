import { type ReactNode, useMemo, useState } from "react";
import { api } from "@/app/_client/api";
import { useChange } from "@/app/_client/use-api";
import { useDebounced } from "@/app/_client/use-debounced";
import { Button } from "@/app/_components/button";
import { Switch } from "@/app/_components/choice";
import { ConfirmDialog } from "@/app/_components/confirm-dialog";
import { Dialog } from "@/app/_components/dialog";
import { TextField } from "@/app/_components/field";
import { Actions, Form } from "@/app/_components/form";
import { ErrorNotice } from "@/app/_components/notice";
import type { ClassReport } from "@/lib/client/types";
import { CLASS_NAMES, keptFor, whatIsDue } from "./class-names";
import { PolicyEffect, PREVIEW } from "./policy-effect";
import { ShareBar } from "./share-bar";

const MAX_DAYS = 36_500;

/** Null asks for the default. Undefined: the text is no period. */
function readDays(text: string): number | null | undefined {
  if (text.trim() === "") return null;
  const days = /^\s*(\d+|\d\d?,\d{3})\s*$/.test(text) ? Number(text.replace(",", "")) : 0;
  return days >= 1 && days <= MAX_DAYS ? days : undefined;
}

export function PolicyDialog({
  report,
  onClose,
}: {
  report: ClassReport;
  onClose: () => void;
}): ReactNode {
  const { data_class: dataClass, policy } = report;
  const [days, setDays] = useState(policy.is_default ? "" : String(policy.retention_days));
  const [autoDelete, setAutoDelete] = useState(policy.auto_delete);
  const [legalHold, setLegalHold] = useState(policy.legal_hold);
  const [loss, setLoss] = useState<ClassReport>();
  const retentionDays = readDays(days);
  const query = useMemo(
    () =>
      retentionDays === undefined
        ? undefined
        : { data_class: dataClass, retention_days: retentionDays, legal_hold: String(legalHold) },
    [dataClass, retentionDays, legalHold],
  );
  const settled = useDebounced(query);

  async function save(): Promise<void> {
    await api("POST", "/admin/retention-configs", {
      body: { dataClass, retentionDays, autoDelete, legalHold },
    });
    onClose();
  }

  // Counted afresh: the figures on screen may be for what was typed a moment ago.
  const { mutate, error, isPending } = useChange(async () => {
    const effect = autoDelete && !legalHold && (await api<ClassReport>("GET", PREVIEW, { query }));
    if (effect && whatIsDue(effect)) setLoss(effect);
    else await save();
  });

  if (loss) {
    const lost = whatIsDue(loss);
    return (
      <ConfirmDialog
        title={`Purge ${lost}?`}
        verb="Purge"
        change={save}
        onClose={() => setLoss(undefined)}
      >
        <p>
          {CLASS_NAMES[dataClass]} will be kept {keptFor(loss.policy.retention_days)}. The next
          purge deletes {lost}, and later ones delete more as they fall due. This can't be undone.
        </p>
        <ShareBar report={loss} />
      </ConfirmDialog>
    );
  }
  return (
    <Dialog
      title={`${CLASS_NAMES[dataClass]}: retention policy`}
      onClose={isPending ? undefined : onClose}
    >
      <Form onSubmit={() => mutate()}>
        <TextField
          label="Days to keep"
          inputMode="numeric"
          autoComplete="off"
          hint={
            dataClass === "audit"
              ? "Leave it empty for the tier's default."
              : "Leave it empty to keep them for ever."
          }
          error={query ? undefined : "Must be a whole number from 1 to 36,500."}
          value={days}
          onChange={({ target }) => setDays(target.value)}
        />
        <Switch
          label="Delete automatically"
          hint="When off, what is due is reported and kept."
          checked={autoDelete}
          onChange={({ target }) => setAutoDelete(target.checked)}
        />
        <Switch
          label="Hold the whole class"
          hint="Nothing in it is purged or erased, whatever its age."
          checked={legalHold}
          onChange={({ target }) => setLegalHold(target.checked)}
        />
        {query && settled && <PolicyEffect query={settled} autoDelete={autoDelete} />}
        <ErrorNotice error={error} />
        <Actions>
          <Button disabled={isPending} onClick={onClose}>
            Cancel
          </Button>
          <Button type="submit" variant="primary" busy={isPending} disabled={!query}>
            Save
          </Button>
        </Actions>
      </Form>
    </Dialog>
  );
}

import { type ReactNode, useMemo, useState } from "react";
import { api, isStale } from "@/app/_client/api";
import { useSave } from "@/app/_client/use-api";
import { useDebounced } from "@/app/_client/use-debounced";
import type { Edit } from "@/app/_client/use-edit";
import { useLeaveWarning } from "@/app/_client/use-leave-warning";
import { Button } from "@/app/_components/button";
import { Switch } from "@/app/_components/choice";
import { ConfirmDialog } from "@/app/_components/confirm-dialog";
import { Dialog } from "@/app/_components/dialog";
import { TextField } from "@/app/_components/field";
import { Actions, Form } from "@/app/_components/form";
import { SaveError } from "@/app/_components/save-error";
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

export const shownPolicy = ({ policy }: ClassReport): object => ({
  "Days to keep": policy.is_default ? "The default" : policy.retention_days,
  "Delete automatically": policy.auto_delete,
  "Hold the whole class": policy.legal_hold,
});

export function PolicyDialog({
  edit,
  onClose,
}: {
  edit: Edit<ClassReport>;
  onClose: () => void;
}): ReactNode {
  const { data_class: dataClass, policy, version } = edit.begun;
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
  // The form can't tell by itself, since it starts afresh after the question about a purge.
  useLeaveWarning(
    retentionDays !== (policy.is_default ? null : policy.retention_days) ||
      autoDelete !== policy.auto_delete ||
      legalHold !== policy.legal_hold,
  );

  /** Says whether it saved, or has to ask first. */
  async function save(isConfirmed: boolean): Promise<boolean> {
    // Counted afresh: the figures on screen may be for what was typed a moment ago.
    const mayPurge = !isConfirmed && autoDelete && !legalHold;
    const effect = mayPurge && (await api<ClassReport>("GET", PREVIEW, { query }));
    if (effect && whatIsDue(effect)) {
      setLoss(effect);
      return false;
    }
    const body = { dataClass, retentionDays, autoDelete, legalHold };
    await api("POST", "/admin/retention-configs", { body, version });
    return true;
  }

  const { mutate, mutateAsync, reset, error, isPending } = useSave(
    "/audit/retention/report",
    save,
    (isSaved) => isSaved && onClose(),
  );

  /** The form shows what someone else changed, so a refusal for that goes back to it. */
  const confirm = (): Promise<unknown> =>
    mutateAsync(true).catch((refusal) => {
      if (!isStale(refusal)) throw refusal;
      setLoss(undefined);
    });

  if (loss) {
    const lost = whatIsDue(loss);
    return (
      <ConfirmDialog
        title={`Purge ${lost}?`}
        verb="Purge"
        change={confirm}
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
      <Form disposable onSubmit={() => mutate(false)}>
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
        <SaveError edit={edit} error={error} reset={reset} />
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

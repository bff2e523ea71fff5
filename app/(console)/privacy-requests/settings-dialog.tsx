import type { ReactNode } from "react";
import { api } from "@/app/_client/api";
import { fieldError } from "@/app/_client/field-errors";
import { nameList } from "@/app/_client/name-list";
import { useSave } from "@/app/_client/use-api";
import type { Edit } from "@/app/_client/use-edit";
import { Choice } from "@/app/_components/choice";
import { Editing } from "@/app/_components/editing";
import { TextField } from "@/app/_components/field";
import type { FormValues } from "@/app/_components/form";
import { FormDialog } from "@/app/_components/form-dialog";
import type { DsarSettings, Versioned } from "@/lib/client/types";

type Settings = Versioned<DsarSettings>;
type Props = { onClose: () => void };

const shown = (settings: Settings): object => ({
  "Days to answer": settings.dueDays,
  "Entity types that are people": settings.personEntityTypes,
  "Keep audit entries whole": settings.keepAuditEntries,
});

function SettingsForm({ edit, onClose }: Props & { edit: Edit<Settings> }): ReactNode {
  const settings = edit.begun;
  const change = useSave(
    "/dsar/settings",
    (values: FormValues) => {
      const body: DsarSettings = {
        dueDays: Number(values.dueDays),
        personEntityTypes: nameList(values.personEntityTypes),
        keepAuditEntries: "keepAuditEntries" in values,
      };
      return api("PUT", "/dsar/settings", { body, version: settings.version });
    },
    onClose,
  );
  return (
    <FormDialog
      title="Request settings"
      description="A request keeps the settings that it was opened under."
      verb="Save"
      change={change}
      edit={edit}
      fields={["dueDays", "personEntityTypes"]}
      onClose={onClose}
    >
      <TextField
        label="Days to answer"
        name="dueDays"
        inputMode="numeric"
        defaultValue={settings.dueDays}
        error={fieldError(change.error, "dueDays")}
      />
      <TextField
        label="Entity types that are people"
        name="personEntityTypes"
        hint="Separated by commas. An audit entry about customer 42 is that person's, and one about offer 42 is not."
        defaultValue={settings.personEntityTypes.join(", ")}
        error={fieldError(change.error, "personEntityTypes")}
      />
      <Choice
        type="checkbox"
        name="keepAuditEntries"
        label="Keep audit entries whole"
        hint="An erasure leaves the audit log as it is, and its receipt says so."
        defaultChecked={settings.keepAuditEntries}
      />
    </FormDialog>
  );
}

export function SettingsDialog({ settings, onClose }: Props & { settings: Settings }): ReactNode {
  return (
    <Editing latest={settings} shown={shown}>
      {(edit) => <SettingsForm edit={edit} onClose={onClose} />}
    </Editing>
  );
}

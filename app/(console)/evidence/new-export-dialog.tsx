import { type ReactNode, useState } from "react";
import { api } from "@/app/_client/api";
import { useCaller } from "@/app/_client/caller";
import { fieldError, otherError } from "@/app/_client/field-errors";
import { countedEntries } from "@/app/_client/format";
import { useChange } from "@/app/_client/use-api";
import { Button } from "@/app/_components/button";
import { CheckpointField } from "@/app/_components/checkpoint-field";
import { Choice, ChoiceGroup } from "@/app/_components/choice";
import { Dialog } from "@/app/_components/dialog";
import { Actions, Form, type FormValues } from "@/app/_components/form";
import { ErrorNotice } from "@/app/_components/notice";
import { originTenant, parseCheckpoint } from "@/lib/ledger/checkpoint";
import { keptCheckpoint } from "@/lib/ledger/kept-checkpoint";
import { CustomFields, USUAL_FIELDS } from "./custom-fields";
import { FORMATS, type Format } from "./formats";
import { PeriodFields } from "./period-fields";

function readKept(text: string, tenantId: string): { size?: number; problem?: string } {
  if (!text.trim()) return {};
  const checkpoint = parseCheckpoint(keptCheckpoint(text));
  if (!checkpoint) return { problem: "This is not a whole checkpoint, with its signature line." };
  if (originTenant(checkpoint.origin) === tenantId) return { size: checkpoint.size };
  return { problem: "This checkpoint is of another workspace's log." };
}

export function NewExportDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { tenant } = useCaller();
  const [format, setFormat] = useState<Format>("bundle");
  const [fields, setFields] = useState(USUAL_FIELDS);
  const [checkpoint, setCheckpoint] = useState("");
  const kept = readKept(format === "bundle" ? checkpoint : "", tenant.id);
  const { mutate, error, isPending } = useChange((values: FormValues) => {
    const body = {
      format,
      start_date: values.start_date || null,
      end_date: values.end_date || null,
      since_size: kept.size,
      ...(format === "custom" && { fields, file_format: values.file_format }),
    };
    return api("POST", "/compliance/exports", { body });
  }, onClose);
  const basis =
    format === "bundle"
      ? "entries were recorded. To prove another export, choose Bundle beside it"
      : "events occurred";
  return (
    <Dialog title="New export" onClose={onClose}>
      <Form onSubmit={mutate}>
        <ChoiceGroup legend="Format">
          {(Object.keys(FORMATS) as Format[]).map((name) => (
            <Choice
              key={name}
              type="radio"
              name="format"
              {...FORMATS[name]}
              checked={format === name}
              onChange={() => setFormat(name)}
            />
          ))}
        </ChoiceGroup>
        <PeriodFields hint={`Whole UTC days, by when the ${basis}.`} error={error} />
        {format === "bundle" && (
          <CheckpointField
            hint={
              kept.size === undefined
                ? "With one that you kept, the bundle can prove that nothing before it was rewritten."
                : `It signs ${countedEntries(kept.size)}. Supply it again when you check the bundle.`
            }
            error={kept.problem ?? fieldError(error, "since_size")}
            value={checkpoint}
            onChange={setCheckpoint}
          />
        )}
        {format === "custom" && (
          <CustomFields chosen={fields} error={fieldError(error, "fields")} onChange={setFields} />
        )}
        <ErrorNotice
          error={otherError(error, ["start_date", "end_date", "since_size", "fields"])}
        />
        <Actions>
          <Button onClick={onClose}>Cancel</Button>
          <Button type="submit" variant="primary" busy={isPending} disabled={Boolean(kept.problem)}>
            Start export
          </Button>
        </Actions>
      </Form>
    </Dialog>
  );
}

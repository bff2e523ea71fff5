import { type ReactNode, useId } from "react";
import { Choice, ChoiceGroup } from "@/app/_components/choice";
import { SelectField, TextField } from "@/app/_components/field";
import type { Target, TargetOf } from "@/lib/client/pipeline-types";
import { FORMATS } from "../nodes";
import { ConnectorField } from "./connector-field";
import type { FormProps } from "./form-props";
import { useTables } from "./use-tables";

const KINDS: Record<string, [label: string, blank: Target]> = {
  csv: [`A ${FORMATS.csv} download`, { type: "download", format: "csv" }],
  jsonl: [`A ${FORMATS.jsonl} download`, { type: "download", format: "jsonl" }],
  postgres: [
    "A PostgreSQL table",
    {
      type: "postgres",
      connectorId: "",
      schema: "public",
      table: "",
      mode: "append",
      stopOnLateFinds: true,
    },
  ],
};

const MODES = [
  [
    "append",
    "Add to its rows",
    "Each run adds all that it reads, so a second run repeats the first.",
  ],
  ["replace", "Replace its rows", "Readers see the old rows until the run completes."],
] as const;

function TableFields({ value, errorOf, onChange }: FormProps<TargetOf<"postgres">>): ReactNode {
  const listId = useId();
  const { tables, error } = useTables(value.connectorId);
  const names = tables?.filter(({ schema }) => schema === value.schema).map(({ table }) => table);
  const hint = names?.includes(value.table)
    ? "It is there, and needs a column for each field. Its types apply, so it may round a number that the preview shows whole."
    : "It is made if it isn't there.";
  return (
    <>
      <ConnectorField
        type="postgres"
        value={value.connectorId}
        error={errorOf("connectorId") ?? error}
        onChange={(connectorId) => onChange({ ...value, connectorId })}
      />
      <div className="grid grid-cols-[1fr_2fr] gap-3">
        <TextField
          label="Schema"
          error={errorOf("schema")}
          value={value.schema}
          onChange={({ target }) => onChange({ ...value, schema: target.value })}
        />
        <TextField
          label="Table"
          list={listId}
          hint={hint}
          error={errorOf("table")}
          value={value.table}
          onChange={({ target }) => onChange({ ...value, table: target.value })}
        />
      </div>
      <datalist id={listId}>
        {names?.map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
      <ChoiceGroup legend="If the table has rows">
        {MODES.map(([mode, label, note]) => (
          <Choice
            key={mode}
            type="radio"
            name="mode"
            label={label}
            hint={note}
            checked={value.mode === mode}
            onChange={() => onChange({ ...value, mode })}
          />
        ))}
      </ChoiceGroup>
      <Choice
        type="checkbox"
        label="Write nothing if later rows hold personal data that the preview didn't show"
        hint="Otherwise the run tells you once the rows are in the table."
        checked={value.stopOnLateFinds ?? false}
        onChange={({ target }) => onChange({ ...value, stopOnLateFinds: target.checked })}
      />
    </>
  );
}

export function TargetForm({ value, errorOf, onChange }: FormProps<Target>): ReactNode {
  const isDownload = value.type === "download";
  return (
    <>
      <SelectField
        label="Write to"
        hint={
          isDownload
            ? "It is kept for as long as an export, and erasing a person who may be in it expires it."
            : "Kairn doesn't erase from the table unless that connector's data map covers it."
        }
        value={isDownload ? value.format : value.type}
        options={Object.entries(KINDS).map(([kind, [label]]) => [kind, label] as const)}
        onChange={({ target }) => onChange(KINDS[target.value]?.[1] ?? value)}
      />
      {isDownload && value.format === "csv" && (
        <Choice
          type="checkbox"
          label="Guard against spreadsheet formulas"
          hint="A cell that starts with =, +, - or @ gets a leading ', unless it is a number. Switch this off for a file that a program will read."
          checked={value.spreadsheetGuard ?? true}
          onChange={({ target }) => onChange({ ...value, spreadsheetGuard: target.checked })}
        />
      )}
      {!isDownload && <TableFields value={value} errorOf={errorOf} onChange={onChange} />}
    </>
  );
}

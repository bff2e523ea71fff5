import type { ReactNode } from "react";
import { Choice, ChoiceGroup, toggled } from "@/app/_components/choice";
import { SelectField } from "@/app/_components/field";
import type { AuditLog } from "@/lib/client/types";

export type LogField = keyof AuditLog;

/** Every field, in the file's order, and whether it is chosen at first. */
const FIELDS: Record<LogField, boolean> = {
  seq: true,
  id: false,
  occurredAt: true,
  timestamp: false,
  userName: true,
  userId: true,
  action: true,
  entityType: true,
  entityId: true,
  entityName: false,
  outcome: true,
  ipAddress: true,
  userAgent: false,
  apiKeyPrefix: false,
  requestId: false,
  subjects: false,
  source: false,
  changes: false,
  before: false,
  after: false,
  metadata: false,
  redactedDiff: false,
  erased: false,
  erasedParts: false,
  removal: false,
  tenantId: false,
  integrityHash: false,
  prevHash: false,
};

const ALL_FIELDS = Object.keys(FIELDS) as LogField[];
export const USUAL_FIELDS = ALL_FIELDS.filter((field) => FIELDS[field]);

type Props = { chosen: LogField[]; error?: string; onChange: (fields: LogField[]) => void };

export function CustomFields({ chosen, error, onChange }: Props): ReactNode {
  function toggle(field: LogField): void {
    const next = toggled(chosen, field);
    onChange(ALL_FIELDS.filter((other) => next.includes(other)));
  }
  return (
    <>
      <ChoiceGroup legend="Fields" error={error} className="grid-cols-2 sm:grid-cols-3">
        {ALL_FIELDS.map((field) => (
          <Choice
            key={field}
            type="checkbox"
            label={field}
            checked={chosen.includes(field)}
            onChange={() => toggle(field)}
          />
        ))}
      </ChoiceGroup>
      <SelectField
        label="File type"
        name="file_format"
        options={[
          ["csv", "CSV"],
          ["jsonl", "JSON Lines"],
        ]}
      />
    </>
  );
}

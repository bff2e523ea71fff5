import type { AuditLog } from "@/lib/audit/audit-log";
import { compareSides, fieldNamedBy, readChanges } from "@/lib/ledger/field-changes";
import { isJsonObject, type Json } from "@/lib/ledger/json";
import { changeStates } from "@/lib/ledger/redacted-diff";
import type { Task } from "@/lib/platform/task";

/** Top-level names. */
export type ChangedFields = {
  changedFields: string[];
  /** Redacted alike on both sides, in an entry that doesn't say whether they were equal. */
  undeterminedFields?: string[];
  /** How many names the two lists leave out. */
  moreFields?: number;
};

const MAX_FIELDS = 30;
const MAX_NAME_LENGTH = 100;

function isEmpty(side: Json | undefined): boolean {
  return side === undefined || (isJsonObject(side) && Object.keys(side).length === 0);
}

function listed(names: Set<string>): string[] {
  return [...names]
    .slice(0, MAX_FIELDS)
    .map((name) => name.slice(0, MAX_NAME_LENGTH).toWellFormed() || "(value)");
}

/** What is in `changes` with no two sides is the sender's word that it changed. */
function namesInRest(changes: Json, rest: Json): string[] {
  if (rest === null) return [];
  if (typeof rest !== "object") return [""];
  return Array.isArray(changes) ? Object.values(rest).map(fieldNamedBy) : Object.keys(rest);
}

export function changedFieldsOf(
  log: Pick<AuditLog, "changes" | "before" | "after" | "redactedDiff">,
): ChangedFields {
  const stateOf = changeStates(log.redactedDiff);
  const { fields, rest } = readChanges(log.changes);
  const changed = new Set(namesInRest(log.changes, rest));
  const unknown = new Set<string>();
  for (const field of [...fields, ...compareSides(log)]) {
    // An empty `before` with no `after`, or the reverse, has no fields.
    if (!field.topName && isEmpty(field.before) && isEmpty(field.after)) continue;
    const state = stateOf(field);
    if (state !== "unchanged") (state === "changed" ? changed : unknown).add(field.topName);
  }
  for (const name of changed) unknown.delete(name);
  const [changedFields, undeterminedFields] = [listed(changed), listed(unknown)];
  const moreFields = changed.size + unknown.size - changedFields.length - undeterminedFields.length;
  return {
    changedFields,
    ...(unknown.size > 0 && { undeterminedFields }),
    ...(moreFields > 0 && { moreFields }),
  };
}

/** `changedFieldsOf`, for the JSON of those members of an entry. */
export const FIND_CHANGED_FIELDS: Task<string, ChangedFields> = {
  name: "find-changed-fields",
  run: (json) => changedFieldsOf(JSON.parse(json)),
};

import { pseudonym } from "@/lib/audit/redaction-rules";
import type { LegalHold as HoldRow } from "@/lib/platform/database/generated/client";
import { type Cell, decryptCell, encryptCell, type Tenant } from "@/lib/platform/tenant";
import type { HoldTerms } from "./terms";

const subjectCell = (id: string): Cell => ["legal_holds", id, "subject"];

export function sealNames(tenant: Tenant, id: string, names: string[]): Buffer<ArrayBuffer> {
  return encryptCell(tenant, subjectCell(id), names);
}

/** The subject as it was given, then every name that it has led to. */
export function heldNames(tenant: Tenant, { id, subject }: HoldRow): string[] {
  return subject ? decryptCell<string[]>(tenant, subjectCell(id), subject) : [];
}

export function holdTerms(tenant: Tenant, row: HoldRow): HoldTerms {
  return {
    startDate: row.startDate?.toISOString() ?? null,
    endDate: row.endDate?.toISOString() ?? null,
    dataClasses: row.dataClasses,
    subjects: heldNames(tenant, row).map((name) => pseudonym(tenant, name)),
  };
}

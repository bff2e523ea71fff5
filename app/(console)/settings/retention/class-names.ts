import { counted, countedEntries } from "@/app/_client/format";
import type { ClassReport, DataClass, HeldClass } from "@/lib/client/types";

export const CLASS_NAMES: Record<HeldClass, string> = {
  interactions: "Interactions",
  decisions: "Decision traces",
  metrics: "Metrics",
  audit: "Audit log",
  customers: "Customers",
};

export function countedIn(dataClass: DataClass, count: number): string {
  return dataClass === "audit" ? countedEntries(count) : counted(count, "record");
}

export const countedExports = (count: number): string =>
  `${counted(count, "stored export")} of privacy requests`;

/** All that is due under a class's policy, in words. It is empty when nothing is. */
export function whatIsDue({ data_class: dataClass, due, privacy_exports }: ClassReport): string {
  const exports = privacy_exports?.due ?? 0;
  return [due > 0 && countedIn(dataClass, due), exports > 0 && countedExports(exports)]
    .filter(Boolean)
    .join(" and ");
}

export function keptFor(days: number | null): string {
  return days === null ? "for ever" : `for ${counted(days, "day")}`;
}

import { useApi } from "@/app/_client/use-api";
import type { DataClass, Policy } from "@/lib/client/types";
import { CLASS_NAMES } from "../settings/retention/class-names";

/** The names of the classes that their policy's flag holds whole, once the policies have been read. */
export function useClassHolds(): string[] | undefined {
  return useApi<Policy[]>("/admin/retention-configs")
    .data?.filter(({ legalHold }) => legalHold)
    .map(({ dataClass }) => CLASS_NAMES[dataClass as DataClass]);
}

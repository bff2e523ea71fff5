import type { UseQueryResult } from "@tanstack/react-query";
import type { Status } from "@/lib/client/monitor-types";
import { useApi } from "./use-api";

export function useLogStatus(): UseQueryResult<Status> {
  return useApi<Status>("/audit/status", { poll: () => 15_000 });
}

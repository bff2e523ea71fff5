import { focusManager, type UseMutationResult, useQueryClient } from "@tanstack/react-query";
import { useEffect } from "react";
import { api } from "@/app/_client/api";
import { useSingleMutation } from "@/app/_client/use-single-mutation";
import type { Deletion } from "@/lib/client/types";

const resumeReads = (): void => focusManager.setFocused(undefined);

/**
 * The session ends with the tenant, and the first read after that would leave for the sign-in page
 * before the signed record is saved. A page that counts as out of focus neither polls nor rereads.
 */
export function useDeletion(): UseMutationResult<Deletion, Error, string> {
  const client = useQueryClient();
  useEffect(() => resumeReads, []);
  return useSingleMutation({
    async mutationFn(confirm: string) {
      focusManager.setFocused(false);
      await client.cancelQueries();
      return api<Deletion>("DELETE", "/admin/tenant", { body: { confirm } });
    },
    onError: resumeReads,
  });
}

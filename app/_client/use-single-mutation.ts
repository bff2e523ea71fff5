import {
  type UseMutationOptions,
  type UseMutationResult,
  useMutation,
} from "@tanstack/react-query";
import { useEffect, useRef } from "react";

/**
 * `useMutation` that ignores a call while the last one is under way. A button learns that it is
 * busy only at the next render, and the second half of a double click can come before that.
 */
export function useSingleMutation<Result, Input = void>(
  options: UseMutationOptions<Result, Error, Input>,
): UseMutationResult<Result, Error, Input> {
  const mutation = useMutation(options);
  const isUnderWay = useRef(false);
  const { isPending, submittedAt } = mutation;
  // Not before the outcome is on screen: until then the form that was sent is still there.
  useEffect(() => {
    if (submittedAt > 0 && !isPending) isUnderWay.current = false;
  }, [isPending, submittedAt]);
  return {
    ...mutation,
    mutate(...call) {
      if (isUnderWay.current) return;
      isUnderWay.current = true;
      mutation.mutate(...call);
    },
    reset() {
      isUnderWay.current = false;
      mutation.reset();
    },
  };
}

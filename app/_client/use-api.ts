import {
  keepPreviousData,
  type UseMutationResult,
  type UseQueryResult,
  useQuery,
  useQueryClient,
} from "@tanstack/react-query";
import { api, isStale, type Query } from "./api";
import { useSingleMutation } from "./use-single-mutation";

/** A slow read must not make a finished save look unfinished for long. */
const MAX_REREAD_MS = 3000;

type ReadOptions<T> = {
  query?: Query;
  /** Milliseconds until the next read, given the last answer. */
  poll?: (data: T | undefined) => number | false;
};

/** Reads a route. While `query` changes, the last answer stays as placeholder data. */
export function useApi<T>(path: string, { query, poll }: ReadOptions<T> = {}): UseQueryResult<T> {
  return useQuery<T>({
    queryKey: ["read", path, query],
    queryFn: ({ signal }) => api<T>("GET", path, { query, signal }),
    placeholderData: keepPreviousData,
    refetchInterval: ({ state }) => poll?.(state.data) ?? false,
  });
}

/** Makes a change, then reads again all that is on screen: any change also adds to the log. */
export function useChange<Result, Input = void>(
  change: (input: Input) => Promise<Result>,
  onSuccess?: (result: Result) => void,
): UseMutationResult<Result, Error, Input> {
  const client = useQueryClient();
  return useSingleMutation({
    mutationFn: change,
    onSuccess,
    onSettled: () => void client.invalidateQueries({ queryKey: ["read"] }),
  });
}

/**
 * `useChange` for a setting that the page reads from `path`. It ends only once that has been read
 * again, so that the next edit begins on the new version, and a refusal can show what changed.
 */
export function useSave<Result, Input = void>(
  path: string,
  save: (input: Input) => Promise<Result>,
  onSuccess?: (result: Result) => void,
): UseMutationResult<Result, Error, Input> {
  const client = useQueryClient();
  const readAgain = (): Promise<unknown> =>
    Promise.race([
      client.invalidateQueries({ queryKey: ["read", path] }),
      new Promise((resolve) => setTimeout(resolve, MAX_REREAD_MS)),
    ]);
  return useChange(async (input: Input) => {
    const result = await save(input).catch(async (error) => {
      if (isStale(error)) await readAgain();
      throw error;
    });
    await readAgain();
    return result;
  }, onSuccess);
}

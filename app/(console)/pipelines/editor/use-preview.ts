import { useQuery } from "@tanstack/react-query";
import { useMemo } from "react";
import { api } from "@/app/_client/api";
import { useDebounced } from "@/app/_client/use-debounced";
import type { Preview } from "@/lib/client/pipeline-types";
import { describeSource } from "../nodes";
import type { Draft } from "./draft";

/** While `isStale`, the preview is of the same source with earlier transforms. */
export type LivePreview = {
  data?: Preview;
  error: Error | null;
  isStale: boolean;
  hasSource: boolean;
};

export function usePreview({ source, transforms, target: chosen }: Draft): LivePreview {
  // A table changes nothing that the preview can know, and may not be filled in yet.
  const target = chosen.type === "download" ? chosen : undefined;
  const current = useMemo(() => ({ source, transforms, target }), [source, transforms, target]);
  const body = useDebounced(current);
  const { data, error, isPlaceholderData } = useQuery<Preview>({
    queryKey: ["pipeline-preview", body.source, body.transforms, body.target],
    queryFn: ({ signal }) => api("POST", "/pipelines/preview", { body, signal }),
    enabled: describeSource(body.source) !== "",
    placeholderData: (last, query) =>
      JSON.stringify(query?.queryKey[1]) === JSON.stringify(body.source) ? last : undefined,
    retry: false,
    // It holds personal data, which should not outlast the screen that shows it.
    gcTime: 0,
  });
  const isSameSource = body.source === source;
  return {
    data: isSameSource ? data : undefined,
    error: isSameSource ? error : null,
    isStale: isPlaceholderData || body !== current,
    hasSource: describeSource(source) !== "",
  };
}

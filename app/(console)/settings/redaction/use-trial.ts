import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { api } from "@/app/_client/api";
import { fieldError } from "@/app/_client/field-errors";
import { useDebounced } from "@/app/_client/use-debounced";
import type { RedactedTexts } from "@/lib/client/types";
import { type Draft, filledRows, type Pattern, type PatternRow, toRules } from "./draft";

const SAMPLE =
  "Refund order 20481 to card 4242 4242 4242 4242. The customer wrote from customer@example.com " +
  "(203.0.113.7) and asks for a call on +1 202 555 0123. Handled by EMP-004211.";

export type Trial = {
  text: string;
  setText: (text: string) => void;
  result: RedactedTexts | undefined;
  /** False while `result` is still that of earlier rules or an earlier text. */
  isCurrent: boolean;
  error: Error | null;
  errorOf: (row: PatternRow, field: keyof Pattern) => string | undefined;
};

/** Runs the unsaved rules on a sample, which also finds the mistakes in them. */
export function useTrial(draft: Draft, enabled: boolean): Trial {
  const [text, setText] = useState(SAMPLE);
  const tried = useDebounced(draft);
  const body = { text: useDebounced(text), rules: toRules(tried) };
  const { data, error, isPlaceholderData } = useQuery<RedactedTexts>({
    queryKey: ["redaction-trial", body],
    queryFn: ({ signal }) => api("POST", "/pii/rules/preview", { body, signal }),
    placeholderData: keepPreviousData,
    gcTime: 0,
    enabled,
  });
  return {
    text,
    setText,
    result: data,
    isCurrent: !isPlaceholderData && tried === draft && body.text === text,
    error,
    errorOf(row, field) {
      const at = filledRows(tried).findIndex(({ key }) => key === row.key);
      return fieldError(error, `rules.patterns.${at}.${field}`);
    },
  };
}

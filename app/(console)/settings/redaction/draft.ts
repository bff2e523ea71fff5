import type { RedactionRules } from "@/lib/client/types";

export type Pattern = RedactionRules["patterns"][number];

/** A pattern being edited. Its key outlives changes to its name and its place. */
export type PatternRow = Pattern & { key: number };
export type Draft = Omit<RedactionRules, "patterns"> & { patterns: PatternRow[] };

export function toDraft(rules: RedactionRules): Draft {
  return { ...rules, patterns: rules.patterns.map((pattern, key) => ({ ...pattern, key })) };
}

/** A row that was added and left blank is not a mistake. */
export function filledRows({ patterns }: Draft): PatternRow[] {
  return patterns.filter(({ name, pattern }) => name || pattern);
}

export function toRules(draft: Draft): RedactionRules {
  return {
    disabledTypes: draft.disabledTypes.toSorted(),
    patterns: filledRows(draft).map(({ name, pattern, ignoreCase }) => ({
      name,
      pattern,
      ignoreCase,
    })),
    strict: draft.strict,
  };
}

export function isSame(one: Draft, other: Draft): boolean {
  return JSON.stringify(toRules(one)) === JSON.stringify(toRules(other));
}

export function shownRules({ disabledTypes, patterns, strict }: RedactionRules): object {
  return {
    "Switched off": disabledTypes.toSorted(),
    Patterns: patterns.map(
      ({ name, pattern, ignoreCase }) => `${name} ${pattern}${ignoreCase ? " (any case)" : ""}`,
    ),
    "Strict mode": strict,
  };
}

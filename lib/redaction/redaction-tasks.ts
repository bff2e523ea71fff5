import { redactorFor } from "@/lib/audit/compiled-rules";
import { patternProblem } from "@/lib/pii/custom-patterns";
import type { RedactionRules } from "@/lib/pii/redactor";
import type { Task } from "@/lib/platform/task";

/** `types` names what was found. */
export type Redacted = { texts: string[]; types: string[] };

export const REDACT_TEXTS: Task<{ rules: RedactionRules; texts: string[] }, Redacted> = {
  name: "redact-texts",
  run({ rules, texts }) {
    const redactor = redactorFor(rules);
    const found = new Set<string>();
    return { texts: texts.map((text) => redactor.text(text, found)), types: [...found] };
  },
};

export const FIND_PATTERN_PROBLEMS: Task<string[], (string | undefined)[]> = {
  name: "find-pattern-problems",
  run: (patterns) => patterns.map(patternProblem),
};

import {
  createRedactor,
  defaultRedactor,
  type RedactionRules,
  type Redactor,
} from "@/lib/pii/redactor";

const MAX_COMPILED = 200;
const compiled = new Map<string, Redactor>();

/** Kept by the rules' own text, so a change applies to the very next request. */
export function redactorFor({ disabledTypes = [], patterns = [] }: RedactionRules): Redactor {
  if (disabledTypes.length === 0 && patterns.length === 0) return defaultRedactor;
  const text = JSON.stringify([disabledTypes, patterns]);
  let redactor = compiled.get(text);
  if (!redactor) {
    redactor = createRedactor({ disabledTypes, patterns });
    if (compiled.size >= MAX_COMPILED) compiled.clear();
    compiled.set(text, redactor);
  }
  return redactor;
}

export function forgetCompiledRules(): void {
  compiled.clear();
}

const MAX_INLINE_CHARACTERS = 8 << 10;

/**
 * Whether redacting this much text could hold the event loop, so that it belongs in a thread. A
 * tenant's own pattern can be slow to compile, and to run on even a short text.
 */
export function needsThread({ patterns = [] }: RedactionRules, characters: number): boolean {
  return patterns.length > 0 || characters > MAX_INLINE_CHARACTERS;
}

import { defaultRedactor, type Redactor } from "@/lib/pii/redactor";

/**
 * A tenant's redactor with every built-in type on. A tenant may keep a type in its own log, and
 * that doesn't make it harmless anywhere else.
 */
export function fullRedactor(own: Redactor): Redactor["text"] {
  if (own === defaultRedactor) return own.text;
  return (text, found) => own.text(defaultRedactor.text(text, found), found);
}

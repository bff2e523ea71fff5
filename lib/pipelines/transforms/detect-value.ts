import { isMarker } from "@/lib/pii/markers";
import { defaultRedactor, type Redactor } from "@/lib/pii/redactor";

export type Detection = {
  types: string[];
  /** The text is one find from end to end. */
  isWhole: boolean;
  /** It has a type that the tenant has switched off, which Redact therefore leaves. */
  survivesRedact: boolean;
};

/** Looks for the tenant's own patterns and for every built-in type, in the whole of the text. */
export function detectValue(redactor: Redactor, text: string): Detection | undefined {
  const types = new Set<string>();
  const redacted = redactor.text(text.trim(), types);
  const left = redactor === defaultRedactor ? redacted : defaultRedactor.text(redacted, types);
  if (types.size === 0) return undefined;
  return { types: [...types], isWhole: isMarker(left), survivesRedact: left !== redacted };
}

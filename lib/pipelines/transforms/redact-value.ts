import type { JsonObject } from "@/lib/ledger/json";
import { parseJson } from "@/lib/ledger/parse-json";
import { keyRule } from "@/lib/pii/key-meaning";
import type { Redactor } from "@/lib/pii/redactor";
import { MAX_DEPTH } from "../rows/read-json";

/** A value's JSON after redaction, or undefined when nothing in it is found. */
export function redactValue(redactor: Redactor, json: string, key: string): string | undefined {
  // A name such as `password` condemns the value. None may spare it, as `id` does in an event.
  const given = { [keyRule(key) ? key : "text"]: parseJson(json, MAX_DEPTH + 1) };
  const found = new Set<string>();
  const [redacted] = Object.values(redactor.json(given, found) as JsonObject);
  return found.size > 0 ? JSON.stringify(redacted) : undefined;
}

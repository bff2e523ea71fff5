import { z } from "zod";
import { identifierKind, normalizeIdentifier } from "@/lib/pii/identifier";
import type { Redactor } from "@/lib/pii/redactor";
import { PII_TYPES } from "@/lib/pii/types";
import { hmacHex } from "@/lib/platform/encryption";
import { type Tenant, tenantKey } from "@/lib/platform/tenant";
import { redactorFor } from "./compiled-rules";

const Pattern = z.strictObject({
  name: z
    .string()
    .regex(/^[A-Z][A-Z0-9_]{0,31}$/, "must be like EMPLOYEE_ID: up to 32 capitals, digits or _"),
  pattern: z.string(),
  ignoreCase: z.boolean().default(false),
});

/** Compiling a pattern can take long, so `checkPatterns` does that, in a thread. */
export const RedactionRules = z.strictObject({
  disabledTypes: z.array(z.enum(PII_TYPES)).max(PII_TYPES.length).default([]),
  patterns: z.array(Pattern).max(20, "must have at most 20 patterns").default([]),
  strict: z
    .boolean()
    .default(false)
    .describe("Store emails and IP addresses in identifier fields as keyed pseudonyms"),
});
export type RedactionRules = z.output<typeof RedactionRules>;

const NO_RULES = RedactionRules.parse({});
const parsed = new WeakMap<object, RedactionRules>();

export function redactionRules({ settings: { redaction } }: Tenant): RedactionRules {
  if (typeof redaction !== "object" || redaction === null) return NO_RULES;
  const rules = parsed.get(redaction) ?? RedactionRules.parse(redaction);
  parsed.set(redaction, rules);
  return rules;
}

/** It runs on the event loop. A request's text goes through `draftEvents` or `redactAll`. */
export function tenantRedactor(tenant: Tenant): Redactor {
  return redactorFor(redactionRules(tenant));
}

/** Stable within a tenant, and of no use to anyone who lacks its key. */
export function pseudonym(tenant: Tenant, identifier: string): string {
  const key = tenantKey(tenant, "pseudonyms");
  return `pii_${hmacHex(key, normalizeIdentifier(identifier)).slice(0, 32)}`;
}

/** What strict mode stores in place of an identifier. */
export function strictSpelling(tenant: Tenant, identifier: string): string {
  return identifierKind(identifier) ? pseudonym(tenant, identifier) : identifier;
}

/** Every way that an identifier may have been stored, since strict mode can be switched. */
export function spellings(tenant: Tenant, identifier: string): string[] {
  return [...new Set([identifier, strictSpelling(tenant, identifier)])];
}

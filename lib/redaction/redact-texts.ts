import { z } from "zod";
import { RedactionRules, tenantRedactor } from "@/lib/audit/redaction-rules";
import { createRedactor, type Redactor } from "@/lib/pii/redactor";
import { mapInSlices } from "@/lib/platform/give-way";
import type { Tenant } from "@/lib/platform/tenant";

const text = z
  .string({ error: "must be text" })
  .max(1 << 20, "must be at most 1,048,576 characters");

export const Texts = z
  .strictObject({
    text: text.optional(),
    texts: z
      .array(text, { error: "must be a list" })
      .max(1000, "must have at most 1,000 items")
      .optional(),
  })
  .refine(
    (body) => (body.text === undefined) !== (body.texts === undefined),
    "Send either text or texts",
  );

export const RedactedTexts = z.object({
  text: z.string().optional(),
  texts: z.array(z.string()).optional(),
  types: z.array(z.string()).describe("The types that were found"),
});
export type RedactedTexts = z.infer<typeof RedactedTexts>;

export const Trial = z.strictObject({
  text: text.max(20_000, "must be at most 20,000 characters"),
  rules: RedactionRules,
});

async function redactWith(
  redactor: Redactor,
  { text, texts }: z.output<typeof Texts>,
): Promise<RedactedTexts> {
  const found = new Set<string>();
  const redact = (one: string): string => redactor.text(one, found);
  const result =
    text === undefined ? { texts: await mapInSlices(texts ?? [], redact) } : { text: redact(text) };
  return { ...result, types: [...found].sort() };
}

export function redactTexts(tenant: Tenant, body: z.output<typeof Texts>): Promise<RedactedTexts> {
  return redactWith(tenantRedactor(tenant), body);
}

/** Redacts under rules that haven't been saved. */
export function tryRules({ text, rules }: z.output<typeof Trial>): Promise<RedactedTexts> {
  return redactWith(createRedactor(rules), { text });
}

import { needsThread } from "@/lib/audit/compiled-rules";
import type { RedactionRules } from "@/lib/pii/redactor";
import { inGroups } from "@/lib/platform/in-groups";
import type { Reservation } from "@/lib/platform/reservation";
import { inThread } from "@/lib/platform/threads";
import { REDACT_TEXTS, type Redacted } from "./redaction-tasks";

const GROUP_CHARACTERS = 256 << 10;

const lengthOf = (texts: string[]): number => texts.reduce((sum, text) => sum + text.length, 0);

/** Redacts a sender's texts without holding the event loop. `types` is sorted. */
export async function redactAll(
  tenantId: string,
  rules: RedactionRules,
  sent: string[],
  memory?: Reservation,
): Promise<Redacted> {
  const isLong = needsThread(rules, lengthOf(sent));
  const texts: string[] = [];
  const types = new Set<string>();
  for (const group of inGroups(sent, (text) => text.length, GROUP_CHARACTERS)) {
    const input = { rules, texts: group };
    const redacted = isLong
      ? await inThread(tenantId, REDACT_TEXTS, input)
      : REDACT_TEXTS.run(input);
    // Two bytes a character, here and in the answer.
    memory?.useRedacted(4 * lengthOf(redacted.texts));
    texts.push(...redacted.texts);
    for (const type of redacted.types) types.add(type);
  }
  return { texts, types: [...types].sort() };
}

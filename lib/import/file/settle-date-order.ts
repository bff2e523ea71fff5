import type { JsonObject } from "@/lib/ledger/json";
import { LongWork } from "@/lib/platform/give-way";
import { ImportError } from "../import-error";
import { OPTION } from "../option-names";
import type { LookAhead } from "./look-ahead";
import { type DateOrder, orderEvidence } from "./read-date";
import { itemBytes, type RecordItem } from "./record";

/** 20,000 rows, or fewer when they are large. */
const MAX_BATCHES = 40;
const MAX_HELD_BYTES = 96 << 20;

export function describeAmbiguity(value: string): string {
  return (
    `"${value}" could have the day or the month first. ` +
    `Set ${OPTION.dateOrder} to dmy (day first) or mdy (month first)`
  );
}

/**
 * Looks ahead for a date such as 13/01/2024 that shows how to read 01/02/2024. The result is
 * undefined when no date needs an order, and an error when one does and the file doesn't say.
 */
export async function settleDateOrder(
  batches: LookAhead<RecordItem[]>,
  dateOf: (record: JsonObject) => string | undefined,
  maxBatches: number = MAX_BATCHES,
): Promise<DateOrder | ImportError | undefined> {
  const first = new Map<string, { line: number; value: string }>();
  const work = new LongWork();
  for (let index = 0, bytes = 0; index < maxBatches && bytes < MAX_HELD_BYTES; index += 1) {
    if (index >= batches.held.length && !(await batches.readMore())) break;
    for (const item of batches.held[index] ?? []) {
      await work.giveWay();
      bytes += itemBytes(item);
      const value = "record" in item ? dateOf(item.record) : undefined;
      if (value === undefined) continue;
      const evidence = orderEvidence(value);
      if (evidence && !first.has(evidence)) first.set(evidence, { line: item.line, value });
    }
    if (first.has("dmy") || first.has("mdy")) break;
  }

  const [dmy, mdy, ambiguous] = [first.get("dmy"), first.get("mdy"), first.get("ambiguous")];
  if (dmy && !mdy) return "dmy";
  if (mdy && !dmy) return "mdy";
  if (!ambiguous) return undefined;
  const conflict = dmy && mdy ? ` Lines ${dmy.line} and ${mdy.line} use opposite orders.` : "";
  const message = `Line ${ambiguous.line}: ${describeAmbiguity(ambiguous.value)}.${conflict}`;
  return new ImportError("ambiguous_dates", message);
}

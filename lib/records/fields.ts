import { z } from "zod";
import { MAX_EVENT_BYTES } from "@/lib/audit/event";
import { objectJson } from "@/lib/ledger/json-text";
import { anyOf, foreignId, limit, oneOrMany, wholeNumber } from "@/lib/platform/fields";

// What all four kinds of record share.

export const MAX_RECORDS = 1000;
export const IDS_IN_ENTRY = 100;
/** About how much JSON one statement writes, so that none holds the event loop. */
export const STATEMENT_CHARACTERS = 1 << 20;

export const CustomerId = foreignId(500).refine((id) => /\S/.test(id), "must not be empty");

export const withinSize = z.refine(
  (record: unknown) => Buffer.byteLength(objectJson(record as object)) <= MAX_EVENT_BYTES,
  "is larger than the limit of 256 KiB",
);

export function batchOf<T>(record: z.ZodType<T>): z.ZodType<T[]> {
  return oneOrMany(record, "records", MAX_RECORDS);
}

export const Ids = z.object({ ids: z.array(z.string()) });

export const Paging = z.object({
  customerId: anyOf(z.string().max(1000)).optional(),
  limit: limit(50, 1000),
  offset: wholeNumber(0).default(0),
});

export type Page<T> = { data: T[]; total: number };

export function pageOf<T>(record: z.ZodType<T>): z.ZodType<Page<T>> {
  return z.object({ data: z.array(record), total: z.int() });
}

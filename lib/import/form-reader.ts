import { heapBytes } from "@/lib/platform/reservation";
import { inThread } from "@/lib/platform/threads";
import { createDateReader } from "./file/read-date";
import { type DateOptions, type FormSource, NORMAL_FORM } from "./form-task";
import { normalForm } from "./normal-form";

/** The form of a larger record can take more than a few milliseconds. */
const MAX_INLINE_BYTES = 32 << 10;

export type FormReader = (source: FormSource) => string | Promise<string>;

/** Gives the normal forms of one file's records. A large record's is made in a thread. */
export function createFormReader(dates: DateOptions, tenantId = ""): FormReader {
  const readDate = createDateReader(dates);
  return ({ record, instant, replaced, defaultAction }) => {
    if (heapBytes(record) <= MAX_INLINE_BYTES) {
      return normalForm(record, { readDate, instant, replaced, defaultAction });
    }
    const json = JSON.stringify(record);
    return inThread(tenantId, NORMAL_FORM, { json, dates, instant, replaced, defaultAction });
  };
}

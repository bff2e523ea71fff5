import type { JsonObject } from "@/lib/ledger/json";
import type { Task } from "@/lib/platform/task";
import { createDateReader } from "./file/read-date";
import { type FormContext, normalForm } from "./normal-form";

export type DateOptions = Parameters<typeof createDateReader>[0];

/** What a record's normal form is made from, beside its file's way of writing dates. */
export type FormSource = Omit<FormContext, "readDate"> & { record: JsonObject };

type Input = Omit<FormSource, "record"> & { json: string; dates: DateOptions };

export const NORMAL_FORM: Task<Input, string> = {
  name: "normal-form",
  run: ({ json, dates, ...context }) =>
    normalForm(JSON.parse(json), { ...context, readDate: createDateReader(dates) }),
};

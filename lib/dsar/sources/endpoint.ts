import { z } from "zod";
import { callEndpoint, withRetries } from "@/lib/connectors/call-endpoint";
import type { OpenConnector } from "@/lib/connectors/connector";
import { isJsonObject, type Json, type JsonObject } from "@/lib/ledger/json";
import { defaultRedactor } from "@/lib/pii/redactor";
import { AnyJson } from "@/lib/platform/fields";
import { namesOf } from "@/lib/records/person";
import { counted, exported, type TableCount } from "../counts";
import { wholeWords } from "../find-in-text";
import { ownNames } from "../subject";
import { keptBy } from "../subject-holds";
import {
  type Inquiry,
  inErasureStep,
  recordErased,
  type Source,
  withHolds,
  writeTables,
} from "./source";

const Collection = z.string().min(1).max(200);
const Count = z.int().min(0);

const Exported = z.object({
  records: AnyJson.refine(
    (value) =>
      isJsonObject(value) &&
      Object.keys(value).length <= 500 &&
      Object.values(value).every(Array.isArray),
    "must be an object with a list for each collection",
  ).transform((value) => Object.entries(value as Record<string, Json[]>)),
});

const Erased = z.object({
  erased: z.record(Collection, Count).default({}),
  kept: z
    .array(z.object({ collection: Collection, count: Count, reason: z.string().min(1).max(500) }))
    .max(500)
    .default([]),
});

/** An endpoint's reason goes into the receipt, which must not name the person. */
function withoutNames(reason: string, { subject }: Inquiry): string {
  return defaultRedactor.text(reason).replace(wholeWords(namesOf(subject)), "[REDACTED:SUBJECT]");
}

/** The tenant's own endpoint. It is asked for an export to preview, and again to check an erasure. */
export function endpointSource(connector: OpenConnector): Source {
  const about = ({ subject }: Inquiry): JsonObject => ({ subject: ownNames(subject) });
  const fetchRecords = async (inquiry: Inquiry): Promise<[string, Json[]][]> =>
    (
      await withRetries(() =>
        callEndpoint(connector, { type: "export", ...about(inquiry) }, Exported),
      )
    ).records;

  return {
    id: connector.id,
    name: connector.name,
    type: "rest",

    async survey(inquiry, earlier) {
      const hold = await withHolds(inquiry, async (_, holds) => holds.on("customers"));
      const sizes = new Map(
        (await fetchRecords(inquiry)).map(([name, rows]) => [name, rows.length]),
      );
      return [...new Set([...sizes.keys(), ...earlier.map(({ table }) => table)])].map((name) => {
        const rows = sizes.get(name) ?? 0;
        const declared = earlier
          .find(({ table }) => table === name)
          ?.kept.filter(({ holdId }) => !holdId);
        return counted(name, "erase", rows, hold ? [keptBy(hold, rows)] : (declared ?? []));
      });
    },

    async erase(erasure) {
      const message = { type: "erase", requestId: erasure.requestId, ...about(erasure) };
      // The call is made inside the step, so a hold can't be acknowledged while it is under way.
      const answer = await withRetries(() =>
        inErasureStep(erasure, async (step) => {
          const hold = step.holds.on("customers");
          if (hold) return { holdId: hold.id };
          const done = await callEndpoint(connector, message, Erased);
          await recordErased(erasure, step, Object.entries(done.erased));
          return done;
        }),
      );
      if ("holdId" in answer) {
        const remark = `It was not told to erase, because of the legal hold ${answer.holdId}.`;
        return erasure.progress.mark("processing", remark);
      }
      const names = new Set([
        ...Object.keys(answer.erased),
        ...answer.kept.map(({ collection }) => collection),
      ]);
      const keptIn = (name: string): TableCount["kept"] =>
        answer.kept
          .filter(({ collection }) => collection === name)
          .map(({ count, reason }) => ({ count, reason: withoutNames(reason, erasure) }));
      await erasure.progress.found(
        [...names].map((name) => counted(name, "erase", 0, keptIn(name))),
      );
      await erasure.progress.mark("processing");
    },

    async write(inquiry, output) {
      const records = await fetchRecords(inquiry);
      const tally = await writeTables(
        output,
        records.map(([name, rows]) => [name, [rows.map((row) => JSON.stringify(row))]]),
      );
      return tally.map((count) => exported(...count));
    },
  };
}

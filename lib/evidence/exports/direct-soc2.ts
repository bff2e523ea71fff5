import { z } from "zod";
import { toUnparsedLog, type UnparsedLog } from "@/lib/audit/audit-log";
import { entryPages } from "@/lib/audit/entry-table";
import type { ExportQuery, ExportWindow } from "@/lib/audit/export-entries";
import { inTurn } from "@/lib/platform/in-turn";
import { Verdict } from "../verdict";
import { ProvingBundle } from "./proving-bundle";
import { withReportHead } from "./report-facts";
import { writeSoc2Evidence } from "./soc2-evidence";

const Members = z.record(z.string(), z.unknown());

/** The document's outline. It is written as a stream, so only the API's description uses this. */
export const Soc2Document = z.object({
  format: z.literal("soc2"),
  tenant: z.object({ id: z.string(), name: z.string() }),
  period: z.object({ start: z.string().nullable(), end: z.string().nullable() }),
  generatedAt: z.string(),
  matchingEntries: z.int(),
  notice: z.string(),
  verification: Verdict.extend({ verifierKeys: z.array(z.string()) }),
  provedBy: ProvingBundle.nullable(),
  summary: z.record(z.string(), z.int()),
  accessReview: z.object({ members: z.array(Members), apiKeys: z.array(Members) }),
  retention: z.object({ policies: z.array(Members), holds: z.array(Members) }),
  criteria: z.array(
    z.object({
      id: z.string(),
      title: z.string(),
      category: z.string(),
      selects: z.string(),
      count: z.int(),
      note: z.string().optional(),
      events: z.array(Members),
    }),
  ),
});

/**
 * The SOC 2 document over a direct export's window, piece by piece. Its sections fill side by side,
 * so it is built first, as bytes, which are kept outside the heap.
 */
export async function directSoc2(
  tenantId: string,
  query: ExportQuery,
  window: ExportWindow,
): Promise<() => Promise<Buffer | undefined>> {
  const sections: Buffer[][] = [];
  const write = async (text: string, section = 0): Promise<void> => {
    sections[section] ??= [];
    if (text) sections[section].push(Buffer.from(text));
  };
  await inTurn(`verify/${tenantId}`, () =>
    withReportHead(tenantId, query, (scope, head) => {
      async function* pages(): AsyncGenerator<UnparsedLog[]> {
        for await (const page of entryPages(scope, window.condition)) yield page.map(toUnparsedLog);
      }
      return writeSoc2Evidence(scope, { ...head, matchingEntries: window.total }, pages(), {
        write,
      });
    }),
  );
  const pieces = sections.splice(0).flat().reverse();
  return async () => pieces.pop();
}

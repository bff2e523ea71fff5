import { z } from "zod";
import { canonicalJson } from "@/lib/ledger/canonical-json";
import { toJson } from "@/lib/ledger/json";
import { openNote, type Signer, signNote, type VerifierKey } from "@/lib/ledger/signed-note";
import { NotSearchedSources, SourceState, Totals } from "./counts";

const FIRST_LINE = "kairn-dsar-receipt-v1\n";

const Facts = z.object({
  requestId: z.string(),
  tenantId: z.string(),
  requestType: z.string(),
  requestedAt: z.string(),
  completedAt: z.string(),
  authority: z.int().describe("The `seq` of the entry that opened the request"),
  summary: z.string(),
  totals: Totals,
  sources: z.array(SourceState),
  notSearched: NotSearchedSources.optional().describe("Absent from receipts of version 0.1.0"),
});

export const SignedReceipt = z.object({
  receipt: Facts.describe("What `note` says. It names the request and not the person"),
  note: z.string().describe("A C2SP signed note, by the log's key"),
  verifierKey: z.string(),
});
export type SignedReceipt = z.infer<typeof SignedReceipt>;

export function signFacts(facts: SignedReceipt["receipt"], signer: Signer): string {
  // A signed note may hold no control characters, and JSON leaves these ones as they are.
  const json = canonicalJson(toJson(facts)).replace(
    /\p{Cc}/gu,
    (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  return signNote(`${FIRST_LINE}${json}\n`, signer);
}

export function openReceipt(note: string, keys: VerifierKey[]): SignedReceipt | undefined {
  for (const key of keys) {
    const text = openNote(note, [key]);
    if (text?.startsWith(FIRST_LINE))
      return { receipt: JSON.parse(text.slice(FIRST_LINE.length)), note, verifierKey: key.text };
  }
  return undefined;
}

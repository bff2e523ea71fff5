import { logSigner, verifierKeys } from "@/lib/evidence/log-keys";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { Problem } from "@/lib/platform/problem";
import { notSearchedIn, type SourceState, summarise, totalsOfSources } from "./counts";
import { type DsarRequest, findRequest } from "./request";
import { openReceipt, type SignedReceipt, signFacts } from "./signed-receipt";

/** A hold's name often has a person's in it, so the receipt gives the hold's id. */
function withoutHoldNames(source: SourceState): SourceState {
  const tables = source.tables.map((table) => ({
    ...table,
    kept: table.kept.map((one) =>
      one.holdId ? { ...one, reason: `Legal hold ${one.holdId}` } : one,
    ),
  }));
  return { ...source, tables };
}

export function signReceipt(
  request: DsarRequest,
  completedAt: Date,
  authority: number,
  sources: SourceState[],
): string {
  const { id, tenantId, requestType, requestedAt } = request;
  const facts = {
    requestId: id,
    tenantId,
    requestType,
    requestedAt,
    completedAt: completedAt.toISOString(),
    authority,
    summary: summarise(requestType, sources),
    totals: totalsOfSources(sources),
    sources: sources.map(withoutHoldNames),
    notSearched: notSearchedIn(sources),
  };
  return signFacts(facts, logSigner(tenantId));
}

export async function getReceipt(scope: TenantScope, id: string): Promise<SignedReceipt> {
  const { receipt, status } = await findRequest(scope, id);
  if (!receipt)
    throw new Problem(
      409,
      "request_not_completed",
      `A request has a receipt once it is completed. This one is ${status}.`,
    );
  const opened = openReceipt(receipt, await verifierKeys(scope.tenantId));
  if (opened?.receipt.requestId === id) return opened;
  throw new Problem(
    409,
    "receipt_changed",
    "The stored receipt was changed, or its key is no longer known.",
  );
}

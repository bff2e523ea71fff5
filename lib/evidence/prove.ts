import { z } from "zod";
import { findEntry } from "@/lib/audit/list-entries";
import { headerOf, type StoredEntry } from "@/lib/audit/stored-entry";
import { BrokenError } from "@/lib/ledger/bundle-verdict";
import { openCheckpoint } from "@/lib/ledger/checkpoint";
import { ENTRY_ID } from "@/lib/ledger/entry";
import {
  consistencyProof,
  inclusionProof,
  verifyConsistency,
  verifyInclusion,
} from "@/lib/ledger/proofs";
import { type SqlScope, withTenantSql } from "@/lib/platform/database/sql-scope";
import { AnyJson, wholeNumber } from "@/lib/platform/fields";
import { invalid, isProblem } from "@/lib/platform/problem";
import { ChainCheck } from "./chain-check";
import { readOutsideNote, type SignedCheckpoint, storedCheckpoint } from "./checkpoints";
import { verifierKeys } from "./log-keys";
import { reportBreak } from "./monitor-log";
import { brokenLog, sealLog } from "./seal-log";
import { StoredTree } from "./stored-tree";

export const PublishedCheckpoint = z.object({
  checkpoint: z.string().describe("A C2SP signed note"),
  verifierKey: z.string(),
  verifierKeys: z.array(z.string()).describe("The present key, then the retired ones"),
  size: z.int(),
  root: z.string(),
  resumedAt: z.array(z.int()),
});
export type PublishedCheckpoint = z.infer<typeof PublishedCheckpoint>;

const path = z.array(z.string()).describe("Hashes in hex, in the order of RFC 6962");
const latest = z.string().describe("The latest checkpoint");

export const InclusionQuery = z.object({
  size: wholeNumber(1)
    .optional()
    .describe("The size of an earlier checkpoint; the latest by default"),
});
export const InclusionByIdQuery = InclusionQuery.extend({
  id: z.string({ error: "is required" }).regex(ENTRY_ID, "must be an entry's id"),
});
export const InclusionProof = z.object({
  id: z.string(),
  seq: z.int(),
  header: AnyJson,
  leafIndex: z.int(),
  leafHash: z.string(),
  size: z.int(),
  root: z.string(),
  proof: path,
  checkpoint: latest,
});

export const ConsistencyQuery = z.object({
  from: wholeNumber(1),
  to: wholeNumber(1).optional().describe("The latest checkpoint's size by default"),
});
export const ConsistencyProof = z.object({
  from: z.int(),
  to: z.int(),
  fromRoot: z.string(),
  toRoot: z.string(),
  proof: path,
  checkpoint: latest,
});

/** Runs `work` on one snapshot. A break raises the alarm, and is answered with 409. */
async function refusingBreaks<T>(
  tenantId: string,
  work: (scope: SqlScope) => Promise<T>,
): Promise<T> {
  try {
    return await withTenantSql(tenantId, work, { snapshot: true });
  } catch (error) {
    if (!(error instanceof BrokenError)) throw error;
    await reportBreak(tenantId, error);
    throw brokenLog(error, "Verify the log.");
  }
}

async function readStored(tenantId: string): Promise<SignedCheckpoint | undefined> {
  const keys = await verifierKeys(tenantId);
  return refusingBreaks(tenantId, (scope) => storedCheckpoint(scope, keys));
}

/**
 * The latest checkpoint, after a seal if it doesn't reach `size`. A database that was rolled back
 * agrees with itself, so the sealer also has to look when the outside copy is another.
 */
async function checkpointReaching(tenantId: string, size: number): Promise<SignedCheckpoint> {
  const stored = await readStored(tenantId);
  const outside = await readOutsideNote(tenantId);
  const isLatest = stored && (outside === undefined || outside === stored.note);
  return isLatest && stored.size >= size ? stored : sealLog(tenantId);
}

/** An auditor needs the latest checkpoint most when the log no longer fits it. */
async function lastSigned(tenantId: string): Promise<Omit<SignedCheckpoint, "place">> {
  try {
    return await checkpointReaching(tenantId, 0);
  } catch (error) {
    if (!isProblem(error) || error.code !== "log_broken") throw error;
    const note = (await readOutsideNote(tenantId)) ?? "";
    const outside = openCheckpoint(note, await verifierKeys(tenantId));
    const signed = outside ? { ...outside, note } : await readStored(tenantId);
    if (signed) return signed;
    throw error;
  }
}

export async function publishCheckpoint(
  tenantId: string,
  when: "latest" | "now",
): Promise<PublishedCheckpoint> {
  const { note, size, root, resumedAt } = await (when === "now"
    ? sealLog(tenantId)
    : lastSigned(tenantId));
  const keys = await verifierKeys(tenantId);
  return {
    checkpoint: note,
    verifierKey: keys[0].text,
    verifierKeys: keys.map((key) => key.text),
    size,
    root,
    resumedAt,
  };
}

// Each proof is checked against the signed root before it is served.

function changedTree(): BrokenError {
  return new BrokenError("checkpoint_mismatch", "The log and its signed checkpoint disagree.");
}

async function linkTrees(
  tree: StoredTree,
  from: number,
  to: number,
  toRoot: string,
): Promise<Omit<z.infer<typeof ConsistencyProof>, "checkpoint">> {
  const claim = {
    from,
    to,
    toRoot,
    fromRoot: await tree.root(from),
    proof: await consistencyProof(from, to, tree.nodes),
  };
  if (!verifyConsistency(claim)) throw changedTree();
  return claim;
}

/** Throws unless the entry is stored as it was hashed, with nothing blanked but by a notice. */
async function checkStored(scope: SqlScope, { seq, id }: StoredEntry): Promise<void> {
  const chain = await ChainCheck.open(scope, await verifierKeys(scope.tenantId));
  if (!(seq >= 1 && seq <= chain.head.seq)) throw chain.notWritten({ seq: seq ?? 0, id });
  for await (const _ of chain.walk([seq, seq]));
}

export async function proveInclusion(
  tenantId: string,
  id: string,
  asked?: number,
): Promise<z.infer<typeof InclusionProof>> {
  // First, so that an entry which a rollback took is a broken log, and not an unknown id.
  await checkpointReaching(tenantId, 0);
  const entry = await refusingBreaks(tenantId, async (scope) => {
    const found = await findEntry(scope, id);
    await checkStored(scope, found);
    return found;
  });
  const { seq, integrityHash: leafHash } = entry;
  const checkpoint = await checkpointReaching(tenantId, Math.max(seq, asked ?? 0));
  const size = asked ?? checkpoint.size;
  if (size < seq || size > checkpoint.size) {
    throw invalid([{ path: "size", message: `must be from ${seq} to ${checkpoint.size}` }]);
  }
  return refusingBreaks(tenantId, async (scope) => {
    const tree = new StoredTree(scope);
    const { fromRoot: root } = await linkTrees(tree, size, checkpoint.size, checkpoint.root);
    const leafIndex = seq - 1;
    const claim = {
      leafIndex,
      leafHash,
      size,
      root,
      proof: await inclusionProof(leafIndex, size, tree.nodes),
    };
    if (!verifyInclusion(claim)) {
      const detail = `Entry ${seq} and the sealed tree disagree.`;
      throw new BrokenError("checkpoint_mismatch", detail, { seq, id });
    }
    return { id, seq, header: headerOf(entry), ...claim, checkpoint: checkpoint.note };
  });
}

export async function proveConsistency(
  tenantId: string,
  query: z.output<typeof ConsistencyQuery>,
): Promise<z.infer<typeof ConsistencyProof>> {
  const checkpoint = await checkpointReaching(tenantId, query.to ?? query.from);
  const { from, to = checkpoint.size } = query;
  if (to > checkpoint.size)
    throw invalid([{ path: "to", message: `must be at most ${checkpoint.size}, the log's size` }]);
  if (from > to) throw invalid([{ path: "from", message: `must be at most ${to}` }]);
  return refusingBreaks(tenantId, async (scope) => {
    const tree = new StoredTree(scope);
    const { fromRoot: toRoot } = await linkTrees(tree, to, checkpoint.size, checkpoint.root);
    return { ...(await linkTrees(tree, from, to, toRoot)), checkpoint: checkpoint.note };
  });
}

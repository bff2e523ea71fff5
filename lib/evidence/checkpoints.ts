import path from "node:path";
import { BrokenError } from "@/lib/ledger/bundle-verdict";
import { type Checkpoint, openCheckpoint, signCheckpoint } from "@/lib/ledger/checkpoint";
import type { VerifierKey } from "@/lib/ledger/signed-note";
import { config } from "@/lib/platform/config";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { diskFull, isOutOfSpace, noteFailedWrite } from "@/lib/platform/disks";
import { readFileIfPresent, writePrivateFile } from "@/lib/platform/files";
import { logOrigin, logSigner } from "./log-keys";

export type Place = "in the database" | "outside the database";
export type SignedCheckpoint = Checkpoint & { note: string; place: Place };

export function checkpointRoot(): string {
  return config().CHECKPOINT_DIR ?? path.join(config().KAIRN_DATA_DIR, "checkpoints");
}

export function checkpointFolder(tenantId: string): string {
  return path.join(checkpointRoot(), encodeURIComponent(tenantId).replaceAll(".", "%2E"));
}

export function readOutsideNote(tenantId: string): Promise<string | undefined> {
  return readFileIfPresent(path.join(checkpointFolder(tenantId), "checkpoint"));
}

export function writeOutsideNote(
  tenantId: string,
  note: string,
  name = "checkpoint",
): Promise<void> {
  return writePrivateFile(
    path.join(/* turbopackIgnore: true */ checkpointFolder(tenantId), name),
    note,
  ).catch((error) => {
    if (!isOutOfSpace(error)) throw error;
    noteFailedWrite("checkpoints");
    throw diskFull("checkpoints");
  });
}

export async function readStoredNote(
  scope: SqlScope,
): Promise<{ note: string; signedAt: Date } | undefined> {
  const [row] = await scope.sql<{ note: string; signedAt: Date }>(
    `SELECT note, signed_at AS "signedAt" FROM audit_checkpoints WHERE tenant_id = $1`,
    [scope.tenantId],
  );
  return row;
}

/** `keys` are one log's, so a checkpoint of another log is refused like a forged one. */
export function openNote(
  note: string | undefined,
  keys: VerifierKey[],
  place: Place,
): SignedCheckpoint | undefined {
  if (note === undefined) return undefined;
  const checkpoint = openCheckpoint(note, keys);
  if (checkpoint) return { ...checkpoint, note, place };
  const detail = `The checkpoint ${place} isn't signed by a key of this log.`;
  throw new BrokenError("checkpoint_mismatch", detail, { part: "checkpoint" });
}

export async function storedCheckpoint(
  scope: SqlScope,
  keys: VerifierKey[],
): Promise<SignedCheckpoint | undefined> {
  return openNote((await readStoredNote(scope))?.note, keys, "in the database");
}

/**
 * Signs and stores. The outside copy is written before the commit, so no checkpoint is handed out
 * that a rollback of the database could hide. The caller holds the seal lock.
 */
export async function issueCheckpoint(
  scope: SqlScope,
  claim: Omit<Checkpoint, "origin">,
): Promise<SignedCheckpoint> {
  const { tenantId } = scope;
  const checkpoint = { ...claim, origin: logOrigin(tenantId) };
  const note = signCheckpoint(checkpoint, logSigner(tenantId));
  await scope.sql(
    `INSERT INTO audit_checkpoints (tenant_id, note, signed_at) VALUES ($1, $2, $3)
     ON CONFLICT (tenant_id) DO UPDATE SET note = $2, signed_at = $3`,
    [tenantId, note, new Date()],
  );
  await writeOutsideNote(tenantId, note);
  return { ...checkpoint, note, place: "in the database" };
}

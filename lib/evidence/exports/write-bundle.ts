import { entriesBetween } from "@/lib/audit/entry-table";
import {
  ACTOR_FIELDS,
  CONTENT_FIELDS,
  headerOf,
  JSON_FIELDS,
  readJsonColumn,
  type StoredEntry,
} from "@/lib/audit/stored-entry";
import { BUNDLE_FORMAT } from "@/lib/ledger/bundle-line";
import { canonicalJson } from "@/lib/ledger/canonical-json";
import type { SeqRange } from "@/lib/ledger/entry";
import type { Json, JsonObject } from "@/lib/ledger/json";
import { coveringNodes } from "@/lib/ledger/merkle";
import { claimedRemoval } from "@/lib/ledger/removal";
import { countRows } from "@/lib/platform/database/count-rows";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { Problem } from "@/lib/platform/problem";
import type { SignedCheckpoint } from "../checkpoints";
import { withSnapshotToVerify } from "../monitor-log";
import { noticePages } from "../notices";
import { recordedIn } from "../period";
import { sealLog } from "../seal-log";
import { StoredTree } from "../stored-tree";
import { TreeCheck } from "../tree-check";
import type { Verdict } from "../verdict";
import { checkEdge, isWhole } from "../verify-log";
import type { ExportTask, Written } from "./export-task";

const isJsonField = new Set<string>(JSON_FIELDS);

/** The part as the API shows it. Where a row was edited, the bundle shows the edit, and fails. */
function part(
  entry: StoredEntry,
  salt: string | null,
  fields: readonly (keyof StoredEntry)[],
  read: (json: string) => Json,
): Json {
  const value: JsonObject = {};
  for (const field of fields) {
    const stored = entry[field];
    if (stored !== null) value[field] = isJsonField.has(field) ? read(String(stored)) : stored;
  }
  return salt === null && Object.keys(value).length === 0 ? null : { salt: salt ?? "", value };
}

function entryLine(entry: StoredEntry, withParts: boolean): string {
  const line = (read: (json: string) => Json): string => {
    const actor = withParts ? part(entry, entry.actorSalt, ACTOR_FIELDS, read) : null;
    const content = withParts ? part(entry, entry.contentSalt, CONTENT_FIELDS, read) : null;
    return `${canonicalJson({ header: headerOf(entry), actor, content })}\n`;
  };
  try {
    return line(readJsonColumn);
  } catch (error) {
    // Edited JSON may have no canonical form, or be nested too deeply to write. It shows as text.
    if (error instanceof RangeError) return line((json) => json);
    throw error;
  }
}

/** Writes entries in order, and stands subtrees in for those in between. */
class BundleWriter {
  private written = 0;

  constructor(
    private readonly task: ExportTask,
    private readonly tree: StoredTree,
  ) {}

  async entries(entries: StoredEntry[], withParts: boolean): Promise<void> {
    let lines = "";
    for (const entry of entries) {
      if (entry.seq > this.written + 1) lines += await this.subtreesUpTo(entry.seq - 1);
      lines += entryLine(entry, withParts);
      this.written = entry.seq;
    }
    await this.task.data.write(lines);
  }

  async finish(size: number): Promise<void> {
    await this.task.data.write(await this.subtreesUpTo(size));
  }

  private async subtreesUpTo(last: number): Promise<string> {
    // The auditor's older checkpoint can be compared only where it falls between two lines.
    const split = Math.min(Math.max(this.task.request.since_size ?? 0, this.written), last);
    let lines = "";
    for (const id of [...coveringNodes(this.written, split), ...coveringNodes(split, last)]) {
      const count = 2 ** id.height;
      lines += `${canonicalJson({ first: id.index * count + 1, count, hash: await this.tree.node(id) })}\n`;
    }
    this.written = last;
    return lines;
  }
}

function removesWithin(notice: StoredEntry, [from, to]: SeqRange): boolean {
  const ranges = Object.values(claimedRemoval(headerOf(notice)) ?? {}).flat();
  return ranges.some(([first, last]) => first <= to && last >= from);
}

const UNSEALED_NOTICES = `removal IS NOT NULL AND seq > $2
  AND seq <= (SELECT seq FROM audit_heads WHERE tenant_id = $1)`;

/** An edited time at an edge would give a bundle that lacks entries and still verifies. */
async function checkEdges(
  scope: SqlScope,
  checkpoint: SignedCheckpoint,
  [from, to]: SeqRange,
): Promise<void> {
  const edges = new TreeCheck(new StoredTree(scope), checkpoint.size, [checkpoint]);
  for (const seq of [from - 1, to + 1])
    if (seq >= 1 && seq <= checkpoint.size) await checkEdge(scope, edges, seq);
  await edges.finish();
}

/** Nothing: a notice was appended after the seal, and what it removed would look unexplained. */
async function writeSnapshot(
  scope: SqlScope,
  task: ExportTask,
  checkpoint: SignedCheckpoint,
  verify: () => Promise<Verdict>,
): Promise<Written | undefined> {
  if ((await countRows(scope, "audit_logs", UNSEALED_NOTICES, [checkpoint.size])) > 0)
    return undefined;

  const { intact } = await verify();
  const { start_date: startDate, end_date: endDate } = task.request;
  const [from, to] = await recordedIn(scope, checkpoint.size, { startDate, endDate });
  // A verification that passed has checked them. One that failed may have stopped before them.
  if (!intact) await checkEdges(scope, checkpoint, [from, to]);
  if (from > to) {
    throw new Problem(
      404,
      "empty_period",
      "No entries were recorded in that period, so it has no bundle.",
    );
  }
  await task.data.write(
    `${canonicalJson({ format: BUNDLE_FORMAT, checkpoint: checkpoint.note, from, to })}\n`,
  );
  const writer = new BundleWriter(task, new StoredTree(scope));
  let entries = 0;
  for await (const page of entriesBetween(scope, from, to)) {
    await writer.entries(page, true);
    entries += page.length;
    await task.onProgress(((page.at(-1)?.seq ?? to) - from + 1) / (to - from + 1));
  }
  for await (const page of noticePages(scope)) {
    const needed = page.filter((notice) => notice.seq > to && removesWithin(notice, [from, to]));
    await writer.entries(needed, false);
  }
  await writer.finish(checkpoint.size);
  // A sound period says nothing of the rest of the log.
  return isWhole({ startDate, endDate }) || !intact ? { entries, intact } : { entries };
}

/** A log never shrinks, so a larger checkpoint is a mistake or evidence of a rollback. */
function checkSinceSize(sinceSize: number, size: number): void {
  if (sinceSize <= size) return;
  throw new Problem(
    409,
    "checkpoint_ahead",
    `The earlier checkpoint (since_size) is at entry ${sinceSize}, but the log ends at entry ${size}. Either the checkpoint is another log's, or this log has lost entries since it was signed.`,
  );
}

const MAX_ROUNDS = 50;

export async function writeBundle(task: ExportTask): Promise<Written> {
  const period = { startDate: task.request.start_date, endDate: task.request.end_date };
  for (let round = 0; round < MAX_ROUNDS; round += 1) {
    const checkpoint = await sealLog(task.tenant.id);
    checkSinceSize(task.request.since_size ?? 0, checkpoint.size);
    const written = await withSnapshotToVerify(task.tenant.id, period, (scope, verify) =>
      writeSnapshot(scope, task, checkpoint, verify),
    );
    if (written) return written;
  }
  throw new Error("Removals kept arriving between the seal and the snapshot");
}

import { type TenantScope, withTenantScope } from "@/lib/platform/database/tenant-scope";
import { Problem } from "@/lib/platform/problem";
import { decryptCell, encryptCell } from "@/lib/platform/tenant";
import { guardRemoval } from "@/lib/retention/guard-removal";
import { HoldWatch } from "@/lib/retention/names/hold-watch";
import type { Attempt, LastStep } from "./attempt";
import { COPIES, totalsOf } from "./counts";
import { type Progress, readSources } from "./progress";
import { cellOf } from "./request";
import { discardCopies } from "./sources/copies";
import { type Erasure, inErasureStep, type Source } from "./sources/source";
import { pseudonymsOf, resolveSubject, type Subject } from "./subject";

const MAX_ROUNDS = 4;

/** The names are stored before anything is erased, so that a later attempt still has them. */
async function storeSubject(attempt: Attempt): Promise<Subject> {
  const { tenant, row, request, reach } = attempt;
  const cell = cellOf(row.id, "subject");
  const earlier = row.subject ? decryptCell<Subject>(tenant, cell, row.subject) : undefined;
  const { subject, failures } = await resolveSubject(tenant, request, reach.connectors, earlier);
  for (const [id, problem] of failures) await attempt.fail(id, problem);
  await withTenantScope(tenant.id, (scope) =>
    scope.db.dsarRequest.updateMany({
      where: { id: row.id, status: "processing" },
      data: {
        subject: encryptCell(tenant, cell, subject),
        pseudonyms: pseudonymsOf(tenant, subject),
      },
    }),
  );
  return subject;
}

/** Searches, and erases what it finds. Returns whether the source has to be searched again. */
async function clear(source: Source, erasure: Erasure, isLastRound: boolean): Promise<boolean> {
  const { progress } = erasure;
  const before = await progress.read();
  const isFirstVisit = !["processing", "completed"].includes(before.status);
  if (isFirstVisit) await progress.mark("queued");
  const tables = await source.survey(erasure, before.tables);
  await progress.found(tables);
  const left = tables.filter(({ toErase }) => toErase > 0).map(({ table }) => table);
  // An endpoint may erase more than it exports, so it is always told once.
  const isOwed = before.inDoubt !== null || (source.type === "rest" && isFirstVisit);
  if (left.length === 0 && !isOwed) {
    if (before.status !== "completed")
      await progress.mark("completed", isFirstVisit ? null : before.detail);
    return false;
  }
  if (isLastRound) {
    const detail = `After erasing, a new search still finds ${totalsOf(tables).toErase} in ${left.join(", ")}. Stop what writes them, then retry.`;
    throw new Problem(409, "still_found", detail);
  }
  // An endpoint marks this itself, once it has been told.
  if (source.type !== "rest") await progress.mark("processing");
  await guardRemoval(erasure.tenant.id, () => source.erase(erasure));
  return true;
}

/** While a hold keeps some of the data, the names stay too, so that the hold and a later request still find it. */
async function forgetSubject(
  scope: TenantScope,
  { tenant, request }: Attempt,
  subject: Subject,
): Promise<void> {
  const tables = (await readSources(scope, request.id)).flatMap((source) => source.tables);
  if (tables.some(({ kept }) => kept.some(({ holdId }) => holdId))) return;
  const names = pseudonymsOf(tenant, subject);
  const done = await scope.db.dsarRequest.findMany({
    where: { status: "completed", pseudonyms: { hasSome: names } },
  });
  const ids = done
    .filter(({ pseudonyms }) => pseudonyms.every((one) => names.includes(one)))
    .map(({ id }) => id);
  await scope.db.dsarRequest.updateMany({
    where: { id: { in: ids } },
    data: { subject: null, pseudonyms: [] },
  });
}

/** Goes round the sources until a whole round finds nothing but what is kept on purpose. */
export async function eraseSubject(attempt: Attempt): Promise<LastStep> {
  const { tenant, request, authority, reach } = attempt;
  const subject = await storeSubject(attempt);
  const watch = new HoldWatch(tenant.id);
  // The holds learn their subjects' names first, while the rows that link those are still there.
  await guardRemoval(tenant.id, () => inErasureStep({ watch, subject }, async () => {}));
  const erasureIn = (sourceId: string, progress: Progress): Erasure => ({
    tenant,
    subject,
    settings: authority.settings,
    requestId: request.id,
    authority: authority.seq,
    sourceId,
    progress,
    watch,
  });
  for (let round = 1, again = true; again; round += 1) {
    again = false;
    for (const source of reach.sources) {
      await attempt.visit(source, async (progress) => {
        if (await clear(source, erasureIn(source.id, progress), round >= MAX_ROUNDS)) again = true;
      });
    }
  }
  await attempt.visit(COPIES, (progress) =>
    guardRemoval(tenant.id, () => discardCopies(erasureIn(COPIES.id, progress))),
  );
  return (scope) => forgetSubject(scope, attempt, subject);
}

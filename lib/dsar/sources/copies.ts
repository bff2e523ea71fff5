import { type TenantScope, withTenantScope } from "@/lib/platform/database/tenant-scope";
import { namesOf, shareName } from "@/lib/records/person";
import type { Cover } from "@/lib/retention/cover";
import { counted, type SourceState, type TableCount, totalsOf, totalsOfSources } from "../counts";
import { readSources } from "../progress";
import { pseudonymsOf } from "../subject";
import { keptBy, type SubjectHolds } from "../subject-holds";
import { COPY_KINDS, type Copy, type CopyKind } from "./copy-kinds";
import { CopySearch } from "./copy-search";
import { type Erasure, type Inquiry, inErasureStep, recordErased, withHolds } from "./source";

const PREVIEW_MS = 5000;

type Visited = Pick<SourceState, "id" | "status" | "tables">[];

/** A copy that may hold the person, with the hold that keeps it. */
type Judged = { id: string; hold?: Cover };
type Judge = (scope: TenantScope, holds: SubjectHolds, kind: CopyKind) => Promise<Judged[]>;

/** An earlier erasure that had to leave something keeps the person's names. */
async function wasLeftBefore(scope: TenantScope, { tenant, subject }: Inquiry): Promise<boolean> {
  const pseudonyms = { hasSome: pseudonymsOf(tenant, subject) };
  return (await scope.db.dsarRequest.count({ where: { status: "completed", pseudonyms } })) > 0;
}

/** One that is still being written loses nobody else's data by starting again. */
function othersHolds(holds: SubjectHolds, { dataClass, period = [], text }: Copy): Cover[] {
  return text ? holds.others(dataClass, ...period) : [];
}

function holdOn(holds: SubjectHolds, copy: Copy, search: CopySearch): Cover | undefined {
  const { dataClass, period = [], names = [] } = copy;
  return (
    holds.on(dataClass, ...period) ??
    holds.others(dataClass, ...period).find((cover) => shareName(cover.names, names)) ??
    othersHolds(holds, copy).find((cover) => search.mayName(copy, cover.names))
  );
}

/**
 * Reads the copies where that decides something, outside any transaction. A person who was found in
 * a source may be in any copy, in any form. One who wasn't is looked for in the copies themselves.
 */
async function prepareJudge(
  inquiry: Inquiry,
  visited: Visited,
  search: CopySearch,
): Promise<Judge> {
  const names = namesOf(inquiry.subject);
  const { holds, isKnown, listed } = await withHolds(inquiry, async (scope, holds) => {
    const listed: [CopyKind, Copy][] = [];
    for (const kind of COPY_KINDS)
      for (const copy of await kind.list(scope, inquiry)) listed.push([kind, copy]);
    const isKnown = totalsOfSources(visited).rows > 0 || (await wasLeftBefore(scope, inquiry));
    return { holds, isKnown, listed };
  });
  const unsearched = visited.filter(({ status }) => status !== "completed").map(({ id }) => id);
  const hasSubject = (copy: Copy): boolean => !copy.repeatsLog && search.mayName(copy, names);

  for (const [kind, copy] of listed) {
    const theirs = isKnown || copy.repeatsLog ? [] : names;
    const held = othersHolds(holds, copy).flatMap((cover) => cover.names);
    await search.read(kind, copy, [...theirs, ...held]);
  }
  const families = listed
    .filter(([, copy]) => copy.text && hasSubject(copy))
    .map(([{ family }]) => family);

  return async (scope, now, kind) =>
    (await kind.list(scope, inquiry))
      .filter(
        (copy) =>
          isKnown ||
          families.includes(kind.family) ||
          hasSubject(copy) ||
          unsearched.includes(copy.connectorId ?? ""),
      )
      .map((copy) => ({ id: copy.id, hold: holdOn(now, copy, search) }));
}

function countOf(table: string, copies: Judged[]): TableCount {
  const holds = new Set(copies.flatMap(({ hold }) => hold ?? []));
  const kept = [...holds].map((one) =>
    keptBy(one, copies.filter(({ hold }) => hold === one).length),
  );
  return counted(table, "delete", copies.length, kept);
}

/** A hold keeps a copy from the erasure, and doesn't lengthen its life. */
function remarkOn(tables: TableCount[]): string | null {
  const expiring = tables.filter(({ table }) => table !== "dsar_exports");
  return totalsOf(expiring).kept > 0
    ? "A held evidence export or pipeline file still expires on its own date."
    : null;
}

export async function surveyCopies(
  inquiry: Inquiry,
  visited: Visited,
): Promise<Pick<SourceState, "status" | "detail" | "tables">> {
  const search = new CopySearch(inquiry.tenant, performance.now() + PREVIEW_MS);
  const judge = await prepareJudge(inquiry, visited, search);
  const tables = await withHolds(inquiry, async (scope, holds) => {
    const counts: TableCount[] = [];
    for (const kind of COPY_KINDS)
      counts.push(countOf(kind.table, await judge(scope, holds, kind)));
    return counts;
  });
  const detail = search.isLate
    ? "Some are too large to read for a preview. The request reads them, so its counts may differ."
    : null;
  return { status: "completed", detail: detail ?? remarkOn(tables), tables };
}

/** It comes after every other source, so a copy that is begun later has nothing of the person to read. */
export async function discardCopies(erasure: Erasure): Promise<void> {
  const { tenant, requestId } = erasure;
  const visited = await withTenantScope(tenant.id, (scope) => readSources(scope, requestId));
  const judge = await prepareJudge(erasure, visited, new CopySearch(tenant));
  const counts: TableCount[] = [];
  for (const kind of COPY_KINDS) {
    await inErasureStep(erasure, async (step) => {
      const copies = await judge(step.scope, step.holds, kind);
      const free = copies.filter(({ hold }) => !hold).map(({ id }) => id);
      await kind.discard(step.scope, free);
      await recordErased(erasure, step, [[kind.table, free.length]]);
      counts.push({ ...countOf(kind.table, copies), toErase: 0 });
    });
  }
  await erasure.progress.found(counts);
  await erasure.progress.mark("completed", remarkOn(counts));
}

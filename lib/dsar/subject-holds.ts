import type { Bind } from "@/lib/platform/database/parameters";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { namesOf, type Person, shareName } from "@/lib/records/person";
import { Cover } from "@/lib/retention/cover";
import type { Rules } from "@/lib/retention/rules";
import type { HeldClass } from "@/lib/retention/terms";
import type { Kept } from "./counts";

export function keptBy({ id, name }: Cover, count: number): Kept {
  return { count, reason: `Legal hold: ${name}`, holdId: id };
}

/** The active holds, as they bear on one person. A hold on any of their names covers all of them. */
export class SubjectHolds {
  readonly covers: Cover[];
  /** Those on everyone or on this person. The rest can still hold an entry that they share. */
  private readonly own: Cover[] = [];

  constructor({ tenant, covers }: Rules, person: Person) {
    const names = namesOf(person);
    this.covers = covers.map((cover) => {
      const isTheirs = shareName(cover.names, names);
      const widened = isTheirs
        ? new Cover(tenant, cover.id, cover.name, cover.terms, [...cover.names, ...names])
        : cover;
      if (isTheirs || cover.names.length === 0) this.own.push(widened);
      return widened;
    });
  }

  /** A hold on their data of this class that overlaps the period. With no period, as for a connector's rows, any does. */
  on(dataClass: HeldClass, from?: string | null, to?: string | null): Cover | undefined {
    return this.own.find((cover) => cover.includes(dataClass) && cover.overlaps(from, to));
  }

  /** The holds on other people that include the class and overlap the period. */
  others(dataClass: HeldClass, from?: string | null, to?: string | null): Cover[] {
    return this.covers.filter(
      (cover) => !this.own.includes(cover) && cover.includes(dataClass) && cover.overlaps(from, to),
    );
  }

  /** SQL for the place in `covers` of the first hold on a row, which is NULL when there is none. */
  placeSql(dataClass: HeldClass, bind: Bind): string {
    const cases = this.covers.map((cover, at) => `WHEN ${cover.sql(dataClass, bind)} THEN ${at}`);
    return cases.length > 0 ? `CASE ${cases.join(" ")} END` : "NULL::int";
  }

  /** Counts rows by `place`: SQL for a place in `covers`, or one of the negative keys of `reasons`. */
  async count(
    scope: SqlScope,
    query: { table: string; where: string; place: string; values: unknown[] },
    reasons: Record<number, string> = {},
  ): Promise<[rows: number, kept: Kept[]]> {
    const groups = await scope.sql<{ place: number | null; count: number }>(
      `SELECT ${query.place} AS place, count(*) FROM ${query.table}
       WHERE tenant_id = $1 AND (${query.where}) GROUP BY 1 ORDER BY 1`,
      [scope.tenantId, ...query.values],
    );
    const kept = groups.flatMap(({ place, count }) => {
      if (place === null) return [];
      const cover = this.covers[place];
      return cover ? keptBy(cover, count) : { count, reason: reasons[place] ?? "" };
    });
    return [groups.reduce((rows, { count }) => rows + count, 0), kept];
  }
}

import { SYSTEM } from "@/lib/audit/actor";
import { appendDraft, draftAction } from "@/lib/audit/record-action";
import { type TenantScope, withTenantScope } from "@/lib/platform/database/tenant-scope";
import { Problem } from "@/lib/platform/problem";
import type { Output } from "@/lib/platform/stored-files";
import type { Tenant } from "@/lib/platform/tenant";
import { cantBeAsked } from "@/lib/retention/names/find-names";
import type { HoldWatch } from "@/lib/retention/names/hold-watch";
import type { NotSearched } from "@/lib/retention/names/not-searched";
import { readRules } from "@/lib/retention/rules";
import type { TableCount } from "../counts";
import type { Progress, Tally } from "../progress";
import { REQUEST_ENTITY } from "../request";
import type { DsarSettings } from "../settings";
import type { Subject } from "../subject";
import { SubjectHolds } from "../subject-holds";

export type Inquiry = { tenant: Tenant; subject: Subject; settings: DsarSettings };

/** `authority` is the `seq` of the entry that opened the request. */
export type Erasure = Inquiry & {
  requestId: string;
  authority: number;
  sourceId: string;
  progress: Progress;
  watch: HoldWatch;
};

/** A place that may hold a person's data. Each method can run twice, and `count` changes nothing. */
export type Source = {
  id: string;
  name: string;
  type: "kairn" | "postgres" | "rest";
  /** Why it isn't searched. */
  skipped?: string;
  /** The subject's rows in each table, and what an erasure would do to them. */
  survey(inquiry: Inquiry, earlier: TableCount[]): Promise<TableCount[]>;
  /** The subject's rows alone, where `survey` could fail for a reason that only an erasure has. */
  count?(inquiry: Inquiry): Promise<TableCount[]>;
  erase(erasure: Erasure): Promise<void>;
  /** Writes one member of a JSON object. */
  write(inquiry: Inquiry, output: Output): Promise<TableCount[]>;
};

export function withHolds<T>(
  { tenant, subject }: Inquiry,
  work: (scope: TenantScope, holds: SubjectHolds) => Promise<T>,
): Promise<T> {
  return withTenantScope(tenant.id, async (scope) =>
    work(scope, new SubjectHolds(await readRules(scope), subject)),
  );
}

/** `rules` is the digest of the holds, which stay as they are until the step's transaction ends. */
export type Step = { scope: TenantScope; holds: SubjectHolds; rules: string };

/** Why nothing can be erased: the missing source may know this person by a name that is held. */
export function holdsUnknown(notSearched: NotSearched[]): string {
  return `${cantBeAsked(notSearched)}, so Kairn can't tell whether a legal hold names this person.`;
}

/** One transaction of an erasure. A hold that was placed since the one before is obeyed. */
export function inErasureStep<T>(
  { watch, subject }: Pick<Erasure, "watch" | "subject">,
  work: (step: Step) => Promise<T>,
): Promise<T> {
  return watch.step(async ({ scope, rules, notSearched }) => {
    if (notSearched.length > 0) {
      const detail = `${holdsUnknown(notSearched)} Nothing more was erased.`;
      throw new Problem(409, "connector_error", detail);
    }
    return work({ scope, holds: new SubjectHolds(rules, subject), rules: rules.logged.digest });
  });
}

/** Counts what a step erased, and writes its audit entry. Call it last. */
export async function recordErased(
  erasure: Erasure,
  { scope, rules }: Step,
  given: Tally,
): Promise<void> {
  const tally = given.filter(([, rows]) => rows > 0);
  await erasure.progress.add(scope, tally);
  if (tally.length === 0) return;
  const draft = draftAction(erasure.tenant, SYSTEM, {
    action: "erase",
    entityType: REQUEST_ENTITY,
    entityId: erasure.requestId,
    metadata: { source: erasure.sourceId, tables: tally.map(([table, rows]) => ({ table, rows })) },
  });
  await appendDraft(scope, { ...draft, underRules: rules });
}

/** Writes `"name":[…]` from pages of JSON texts, and returns how many there were. */
export async function writeList(
  output: Output,
  name: string,
  pages: AsyncIterable<string[]> | string[][],
): Promise<number> {
  let rows = 0;
  await output.write(`${JSON.stringify(name)}:[`);
  for await (const page of pages) {
    if (page.length > 0) await output.write(`${rows > 0 ? "," : ""}\n${page.join(",\n")}`);
    rows += page.length;
  }
  await output.write("]");
  return rows;
}

/** Writes `"tables":{…}`. */
export async function writeTables(
  output: Output,
  tables: [name: string, pages: AsyncIterable<string[]> | string[][]][],
): Promise<Tally> {
  const tally: Tally = [];
  await output.write('"tables":{');
  for (const [name, pages] of tables) {
    if (tally.length > 0) await output.write(",\n");
    tally.push([name, await writeList(output, name, pages)]);
  }
  await output.write("}");
  return tally;
}

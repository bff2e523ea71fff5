import type { OpenConnector } from "@/lib/connectors/connector";
import { applyErasure } from "@/lib/connectors/postgres/apply-erasure";
import { readCatalog } from "@/lib/connectors/postgres/catalog";
import { type FoundRows, findRows, lookupOf, readRows } from "@/lib/connectors/postgres/find-rows";
import { type FittedMap, type FittedTable, fitMap } from "@/lib/connectors/postgres/fit-map";
import { planErasure } from "@/lib/connectors/postgres/plan-erasure";
import { inConnectorTransaction } from "@/lib/connectors/postgres/session";
import type { OutsideDatabase } from "@/lib/platform/outbound/postgres";
import { isProblem } from "@/lib/platform/problem";
import type { Cover } from "@/lib/retention/cover";
import { counted, exported, type TableCount } from "../counts";
import type { Tally } from "../progress";
import { ownNames } from "../subject";
import { keptBy, type SubjectHolds } from "../subject-holds";
import {
  type Erasure,
  type Inquiry,
  inErasureStep,
  recordErased,
  type Source,
  withHolds,
  writeTables,
} from "./source";

type Search = { database: OutsideDatabase; map: FittedMap; found: FoundRows };

// A serialisation failure, a deadlock, and a unique placeholder that another row has already.
const WORTH_REPEATING = ["40001", "40P01", "23505"];
const MAX_TRIES = 5;

function countOf(
  { label, mapped, replacements }: FittedTable,
  rows: number,
  toErase: number,
): TableCount {
  if (mapped.action === "delete" || replacements.size > 0) {
    return { ...counted(label, mapped.action, rows, []), toErase };
  }
  const reason =
    mapped.action === "keep" ? (mapped.reason ?? "") : "None of its columns is marked as personal.";
  return counted(label, mapped.action, rows, [{ count: rows, reason }]);
}

/** After a crash at the commit, only the other database knows whether it took effect. */
async function settleDoubt(connector: OpenConnector, erasure: Erasure): Promise<void> {
  const { inDoubt } = await erasure.progress.read();
  if (!inDoubt) return;
  const { rows } = await inConnectorTransaction(connector, "READ ONLY", (database) =>
    database.query(
      `SELECT CASE WHEN $1::bigint < txid_snapshot_xmax(txid_current_snapshot()) THEN txid_status($1) END AS status`,
      [inDoubt.transaction],
    ),
  );
  await inErasureStep(erasure, (step) =>
    recordErased(erasure, step, rows[0]?.status === "committed" ? inDoubt.tally : []),
  );
}

/**
 * A hold on this person, or on another with whom they share a row. It keeps the whole database as
 * it is, since the shared row may depend on any other.
 */
async function holdOn(
  { database, map, found }: Search,
  holds: SubjectHolds,
): Promise<Cover | undefined> {
  const own = holds.on("customers");
  if (own) return own;
  for (const cover of holds.covers.filter((one) => one.includes("customers"))) {
    const theirs = await findRows(database, map, lookupOf(cover.names));
    if ([...found].some(([table, rows]) => theirs.get(table)?.overlaps(rows))) return cover;
  }
  return undefined;
}

const currentHolds = (inquiry: Inquiry): Promise<SubjectHolds> =>
  withHolds(inquiry, async (_, holds) => holds);

async function eraseFound(erasure: Erasure, search: Search): Promise<void> {
  const { database, map, found } = search;
  const holds = await currentHolds(erasure);
  if (await holdOn(search, holds)) return;
  const plan = await planErasure(database, map, found);
  const tally: Tally = [...plan.pending].map(([{ label }, rows]) => [label, rows]);
  if (tally.every(([, rows]) => rows === 0)) return;
  await applyErasure(database, map, plan);
  const { rows } = await database.query("SELECT txid_current() AS id");
  await erasure.progress.doubt({ transaction: rows[0]?.id, tally });
  await inErasureStep(erasure, async (step) => {
    // The next round looks at a hold that was placed meanwhile, or that has gained a name.
    const isOvertaken = step.holds.covers.some(
      ({ id, names }) =>
        !holds.covers.some((one) => one.id === id && one.names.length >= names.length),
    );
    await database.query(isOvertaken ? "ROLLBACK" : "COMMIT");
    await recordErased(erasure, step, isOvertaken ? [] : tally);
  });
}

export function databaseSource(connector: OpenConnector): Source {
  const { id, name, dataMap } = connector;

  function search<T>(
    { subject }: Inquiry,
    mode: "READ ONLY" | "READ WRITE",
    work: (search: Search) => Promise<T>,
  ): Promise<T> {
    const { emails } = ownNames(subject);
    const lookup = subject.databases[id];
    if (!dataMap || !lookup) throw new Error("The subject was not looked up in this database");
    return inConnectorTransaction(connector, mode, async (database) => {
      const map = fitMap(await readCatalog(database), dataMap);
      const found = await findRows(database, map, {
        // Where no email can confirm it, an id that another database gave has to do.
        ids: [...(dataMap.subject.emailColumn ? subject.known : subject).ids, ...lookup.ids],
        subjectEmails: lookup.byEmail ? emails : [],
        emails,
      });
      return work({ database, map, found });
    });
  }

  return {
    id,
    name,
    type: "postgres",
    skipped: dataMap ? undefined : "It has no data map.",

    count: (inquiry) =>
      search(inquiry, "READ ONLY", async ({ found }) =>
        [...found].map(([{ label }, { rows }]) => exported(label, rows.length)),
      ),

    survey: (inquiry, earlier) =>
      search(inquiry, "READ ONLY", async (searched) => {
        const { database, map, found } = searched;
        const hold = await holdOn(searched, await currentHolds(inquiry));
        const plan = hold ? undefined : await planErasure(database, map, found);
        return [...found].map(([table, { rows }]) => {
          if (hold)
            return counted(table.label, table.mapped.action, rows.length, [
              keptBy(hold, rows.length),
            ]);
          // Kept rows are still there when what led to them has been erased.
          const known = earlier.find((one) => one.table === table.label)?.rows ?? 0;
          return countOf(table, Math.max(rows.length, known), plan?.pending.get(table) ?? 0);
        });
      }),

    async erase(erasure) {
      for (let tries = 1; ; tries += 1) {
        try {
          await settleDoubt(connector, erasure);

          return await search(erasure, "READ WRITE", (found) => eraseFound(erasure, found));
        } catch (error) {
          const isTransient =
            isProblem(error) && WORTH_REPEATING.includes(String(error.details.members?.sqlState));
          if (tries === MAX_TRIES || !isTransient) throw error;
        }
      }
    },

    write: (inquiry, output) =>
      search(inquiry, "READ ONLY", async ({ database, found }) => {
        const tally = await writeTables(
          output,
          [...found].map(([table, rows]) => [table.label, readRows(database, table, rows)]),
        );
        return tally.map((count) => exported(...count));
      }),
  };
}

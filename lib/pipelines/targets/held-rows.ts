import type { OpenConnector } from "@/lib/connectors/connector";
import { labelOf } from "@/lib/connectors/data-map";
import { readCatalog } from "@/lib/connectors/postgres/catalog";
import { findRows, lookupOf } from "@/lib/connectors/postgres/find-rows";
import { fitMap } from "@/lib/connectors/postgres/fit-map";
import { inConnectorTransaction } from "@/lib/connectors/postgres/session";
import { cantBeAsked } from "@/lib/retention/names/find-names";
import { HoldWatch } from "@/lib/retention/names/hold-watch";
import type { TargetOf } from "../definition";
import { refusal } from "./explain-refusal";

/**
 * Refuses to replace a table of the connector's data map while an erasure would keep any of its
 * rows as held. It reads what is committed, so it still sees the rows that a run has deleted.
 */
export async function refuseIfHeld(
  connector: OpenConnector,
  target: TargetOf<"postgres">,
): Promise<void> {
  const { dataMap, tenantId } = connector;
  const label = labelOf({ schema: target.schema, name: target.table });
  if (target.mode !== "replace" || !dataMap?.tables.some((one) => labelOf(one) === label)) return;
  const { covers, notSearched } = await new HoldWatch(tenantId).step(async (step) => ({
    covers: step.rules.covers.filter((cover) => cover.includes("customers")),
    notSearched: step.notSearched,
  }));
  if (covers.length === 0) return;
  await inConnectorTransaction(connector, "READ ONLY", async (database) => {
    const map = fitMap(await readCatalog(database), dataMap);
    for (const { id, names } of covers) {
      const found = await findRows(database, map, lookupOf(names));
      const hasTheirs = [...found].some(([table, { rows }]) => table.label === label && rows[0]);
      if (hasTheirs || names.length === 0) throw refusal(`the legal hold ${id} keeps rows of it`);
    }
  });
  if (notSearched.length > 0)
    throw refusal(`${cantBeAsked(notSearched)}, so a legal hold may keep rows of it`);
}

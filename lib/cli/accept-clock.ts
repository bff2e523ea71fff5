import { OPERATOR } from "@/lib/audit/actor";
import { recordAction } from "@/lib/audit/record-action";
import { acceptLogAhead, latestUnaccepted, listLogsAhead } from "@/lib/monitor/logs-ahead";
import { clockAlarms, standingSkew } from "@/lib/platform/clock/alarms";
import { readClocks } from "@/lib/platform/clock/reading";
import { storeAcceptance } from "@/lib/platform/clock/remember";
import { listTenants } from "@/lib/platform/database/lookups";
import { changeSchema, ownerScope } from "@/lib/platform/database/owner";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { OperatorError } from "@/lib/platform/operator-error";
import { connect } from "./operate";
import { type Reporting, report } from "./output";

/** It lets data be destroyed, so every log records it, in the same transaction. */
function accept(causes: string[]): Promise<void> {
  return changeSchema(async (client) => {
    const owner: Pick<SqlScope, "sql"> = {
      sql: async (text, values) => (await client.query(text, values)).rows,
    };
    const reading = await readClocks(owner);
    await storeAcceptance(owner, reading);
    const verbatim = {
      causes,
      acceptedTime: new Date(reading.kairn).toISOString(),
      databaseTime: new Date(reading.database).toISOString(),
      earlierTime: new Date(reading.expiryTime).toISOString(),
    };
    for (const { id } of await listTenants()) {
      const scope = await ownerScope(client, id);
      await recordAction(scope, OPERATOR, { action: "accept", entityType: "clock", verbatim });
      await acceptLogAhead(scope);
    }
  });
}

export async function acceptClock(options: Reporting): Promise<void> {
  await connect();
  const reading = await readClocks();
  // The operator's word is about the clock of this machine, and of no other.
  const here = { ...reading, reportedSkewMs: 0 };
  const alarms = clockAlarms(here, latestUnaccepted(await listLogsAhead()));
  const elsewhere =
    !reading.skewMs && standingSkew(reading)
      ? "The clock of another Kairn process disagrees with the database's. Correct it, or run this command on its machine."
      : undefined;
  if (elsewhere && alarms.length === 0) throw new OperatorError(elsewhere);
  const accepted = alarms.map(({ cause }) => cause);
  if (accepted.length > 0) await accept(accepted);
  const time = new Date().toISOString();
  report(options, { time, accepted }, [
    ...alarms.map(({ title }) => `Ended the alarm: ${title}.`),
    accepted.length > 0
      ? `The clock is accepted at ${time}. Purges and expiries go by it, and each log records that.`
      : `The clock says ${time} and is not in doubt, so nothing was changed.`,
    ...(elsewhere ? [elsewhere] : []),
  ]);
}

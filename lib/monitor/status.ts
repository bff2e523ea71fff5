import { z } from "zod";
import { LogStatus, readLogStatus } from "@/lib/evidence/alarms";
import { DeploymentAlarm } from "@/lib/platform/alarms";
import { clockAlarms } from "@/lib/platform/clock/alarms";
import { readClocks } from "@/lib/platform/clock/reading";
import type { SqlScope } from "@/lib/platform/database/sql-scope";
import { diskAlarms } from "@/lib/platform/disks";
import { latestUnaccepted, readLogAhead } from "./logs-ahead";

export const Status = LogStatus.extend({
  alarms: z.array(
    z.union([LogStatus.shape.alarms.element, DeploymentAlarm.extend({ checkedAt: z.string() })]),
  ),
});
export type Status = z.infer<typeof Status>;

/** The log's state and alarms, followed by the deployment's alarms that bear on this tenant. */
export async function readStatus(scope: SqlScope): Promise<Status> {
  const status = await readLogStatus(scope);
  const timestamp = latestUnaccepted([await readLogAhead(scope)]);
  const checkedAt = new Date().toISOString();
  const others = [...diskAlarms(), ...clockAlarms(await readClocks(scope), timestamp)];
  return { ...status, alarms: [...status.alarms, ...others.map((one) => ({ ...one, checkedAt }))] };
}

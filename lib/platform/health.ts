import { z } from "zod";
import { DeploymentAlarm } from "./alarms";
import { deploymentClockAlarms } from "./clock/alarms";
import { readClocks } from "./clock/reading";
import { DISKS, type Disk, diskAlarms, diskFull, diskState, isDownForLackOfRoom } from "./disks";
import { Problem } from "./problem";

export const Health = z.object({
  status: z.literal("ok"),
  alarms: z.array(DeploymentAlarm).optional().describe("Absent when there is none"),
});
export type Health = z.infer<typeof Health>;

/** Throws unless the database answers and `disks` have room. A wrong clock is only reported. */
export async function checkHealth(disks: readonly Disk[] = DISKS): Promise<Health> {
  const reading = await readClocks().catch(() => undefined);
  const alarms = [...diskAlarms(), ...(reading ? deploymentClockAlarms(reading) : [])];
  const members = { database: reading ? "ok" : "down", alarms };
  if (!reading) {
    if (isDownForLackOfRoom()) throw diskFull("database", members);
    throw new Problem(503, "unavailable", "The database doesn't answer.", {
      retryAfter: 2,
      members,
    });
  }
  const full = disks.find((disk) => diskState(disk).isFull);
  if (full) throw diskFull(full, members);
  return { status: "ok", ...(alarms.length > 0 && { alarms }) };
}

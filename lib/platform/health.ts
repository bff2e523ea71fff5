import { z } from "zod";
import { DeploymentAlarm } from "./alarms";
import { deploymentClockAlarms } from "./clock/alarms";
import { readClocks } from "./clock/reading";
import { diskAlarms, diskFull, diskState, isDownForLackOfRoom } from "./disks";
import { Problem } from "./problem";

export const Health = z.object({
  status: z.enum(["ok", "degraded"]).describe("Degraded: events are stored, and can't be sealed"),
  detail: z.string().optional().describe("Why it is degraded"),
  alarms: z.array(DeploymentAlarm).optional().describe("Absent when there is none"),
});
export type Health = z.infer<typeof Health>;

/**
 * Throws unless events can be stored. A wrong clock and a full CHECKPOINT_DIR are only reported:
 * every process has them at once, so a load balancer would otherwise stop all events.
 */
export async function checkHealth(): Promise<Health> {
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
  if (diskState("database").isFull) throw diskFull("database", members);
  if (diskState("checkpoints").isFull)
    return { status: "degraded", detail: diskFull("checkpoints").message, alarms };
  return { status: "ok", ...(alarms.length > 0 && { alarms }) };
}

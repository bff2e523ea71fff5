import { z } from "zod";
import { log } from "./log";

// Alarms about the whole deployment. Unlike a log's, they are worked out from what a process sees,
// and don't depend on a database that can be written. Their text names no tenant and no path.

const HEADLINES = {
  clocks_disagree: "Kairn's clock and the database's clock disagree",
  clock_leapt: "the clock has leapt ahead",
  clock_went_back: "the clock has gone back",
  log_ahead_of_clock: "the audit log is dated ahead of the clock",
  data_disk_full: "the database's disk is full",
  checkpoint_disk_full: "the disk of CHECKPOINT_DIR is full",
} as const;

export type Cause = keyof typeof HEADLINES;
export const CAUSES = Object.keys(HEADLINES) as [Cause, ...Cause[]];

export const DeploymentAlarm = z.object({
  checker: z.enum(["clock", "disk"]),
  cause: z.enum(CAUSES),
  title: z.string(),
  detail: z.string(),
});
export type DeploymentAlarm = z.infer<typeof DeploymentAlarm>;

export function alarm(cause: Cause, detail: string): DeploymentAlarm {
  const title = HEADLINES[cause].replace(/^./, (first) => first.toUpperCase());
  return { checker: cause.endsWith("disk_full") ? "disk" : "clock", cause, title, detail };
}

const REPEAT_MS = 10 * 60_000;

/** Logs one watcher's alarms as they begin and end. It repeats them, in case a line was dropped. */
export class AlarmLog {
  private readonly loggedAt = new Map<Cause, number>();

  report(alarms: DeploymentAlarm[]): void {
    for (const cause of this.loggedAt.keys()) {
      if (alarms.some((standing) => standing.cause === cause)) continue;
      this.loggedAt.delete(cause);
      log.info("An alarm has ended", { cause });
    }
    for (const { cause, detail } of alarms) {
      if (performance.now() - (this.loggedAt.get(cause) ?? -REPEAT_MS) < REPEAT_MS) continue;
      this.loggedAt.set(cause, performance.now());
      log.error(`ALARM: ${HEADLINES[cause]}`, { cause, detail });
    }
  }
}

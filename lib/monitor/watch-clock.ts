import { AlarmLog } from "@/lib/platform/alarms";
import {
  deploymentClockAlarms,
  keepLatestTimestamp,
  standingSkew,
} from "@/lib/platform/clock/alarms";
import { type ClockReading, keepReading, readClocks } from "@/lib/platform/clock/reading";
import { rememberReading, reportSkew } from "@/lib/platform/clock/remember";
import { withTenantScope } from "@/lib/platform/database/tenant-scope";
import { repeat } from "@/lib/platform/repeat";
import { correctExpiries } from "./correct-expiries";
import { type LogAhead, latestUnaccepted, listLogsAhead } from "./logs-ahead";

const PAUSE_MS = 3000;
/** A survey reads a row of every log, so the pause after it grows with the time that it took. */
const SURVEY_PAUSE = { leastMs: 5000, mostMs: 5 * 60_000, timesItsLength: 100 };
const CORRECTED_AT_ONCE = 50;

/** Purges don't depend on it: each judges the clocks itself, from what was last remembered. */
class ClockWatcher {
  private readonly alarms = new AlarmLog();
  private hasReportedSkew = false;
  /** Changes whenever a clock is corrected or accepted. */
  private era = "";
  private nextSurveyAt = 0;
  private logsAhead: LogAhead[] = [];
  /** For each tenant whose expiries were corrected in this era, its log's timestamp then. */
  private readonly corrected = new Map<string, number>();

  async check(): Promise<void> {
    const reading = await readClocks();
    keepReading(reading);
    await this.surveyLogs(reading);
    // Before any write, which may fail.
    this.alarms.report(deploymentClockAlarms(reading));
    await rememberReading(reading);
    await this.report(reading.skewMs);
    await this.correctExpiries();
  }

  async report(skewMs: number): Promise<void> {
    if (skewMs || this.hasReportedSkew) await reportSkew(skewMs);
    this.hasReportedSkew = skewMs !== 0;
  }

  private async surveyLogs(reading: ClockReading): Promise<void> {
    const era = [reading.acceptedAt, standingSkew(reading) ? "skew" : reading.wrongAt].join();
    const startedAt = performance.now();
    if (era !== this.era) this.corrected.clear();
    else if (startedAt < this.nextSurveyAt) return;
    this.logsAhead = await listLogsAhead();
    keepLatestTimestamp(reading, latestUnaccepted(this.logsAhead));
    const { leastMs, mostMs, timesItsLength } = SURVEY_PAUSE;
    const pauseMs = (performance.now() - startedAt) * timesItsLength;
    this.nextSurveyAt = startedAt + Math.min(Math.max(pauseMs, leastMs), mostMs);
    this.era = era;
  }

  /** What is made under a wrong clock also leaves an entry, so only these tenants can have any. */
  private async correctExpiries(): Promise<void> {
    const due = this.logsAhead.filter((log) => this.corrected.get(log.tenantId) !== log.timestamp);
    for (const { tenantId, timestamp } of due.slice(0, CORRECTED_AT_ONCE)) {
      if (!(await withTenantScope(tenantId, correctExpiries))) return;
      this.corrected.set(tenantId, timestamp);
    }
  }
}

/** Remembers the time and raises the clock's alarms, until the returned function is called. */
export async function watchClock(): Promise<() => Promise<void>> {
  keepReading(await readClocks());
  const watcher = new ClockWatcher();
  const stop = repeat("Checking the clock", PAUSE_MS, () => watcher.check());
  return () => {
    stop();
    return watcher.report(0);
  };
}

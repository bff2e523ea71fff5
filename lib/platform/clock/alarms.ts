import { alarm, type DeploymentAlarm } from "../alarms";
import { DAY_MS } from "../dates";
import { singleton } from "../singleton";
import { TOLERANCE_MS } from "./judge";
import type { ClockReading } from "./reading";

/** A process repeats its report at every reading. One that was killed can't take it back. */
const REPORT_LASTS_MS = 10_000;

function span(ms: number): string {
  const size = Math.abs(ms);
  if (size >= 2 * DAY_MS) return `${Math.round(size / DAY_MS)} days`;
  if (size >= 2 * 3_600_000) return `${Math.round(size / 3_600_000)} hours`;
  return size >= 120_000
    ? `${Math.round(size / 60_000)} minutes`
    : `${Math.round(size / 1000)} seconds`;
}

const moment = (time: number): string =>
  `${new Date(time).toISOString().replace("T", " ").slice(0, -8)} UTC`;

/** The disagreement that this process sees, or else one that another has just reported. */
export function standingSkew({ skewMs, reportedSkewMs, database, wrongAt }: ClockReading): number {
  return skewMs || (Math.abs(database - wrongAt) < REPORT_LASTS_MS ? reportedSkewMs : 0);
}

function disagreement(reading: ClockReading, skew: number): DeploymentAlarm {
  const whose = reading.skewMs ? "Kairn's clock" : "The clock of another Kairn process";
  return alarm(
    "clocks_disagree",
    `${whose} is ${span(skew)} ${skew > 0 ? "ahead of" : "behind"} the database's clock. ` +
      "Purges and expiries go by the earlier time. The operator should correct the wrong clock, " +
      "or run `kairn accept-clock` beside that process if its clock is the right one.",
  );
}

function leap({ memory: { leapMs }, expiryTime }: ClockReading): DeploymentAlarm {
  return leapMs > 0
    ? alarm(
        "clock_leapt",
        `The clock has leapt ahead by ${span(leapMs)}: it is wrong, or Kairn was off for that ` +
          "long, or a backup of that age was restored. Purges and expiries go by the earlier " +
          `time, which is now ${moment(expiryTime)}, so data stays past its period. The operator ` +
          "should correct the clock, or run `kairn accept-clock` if it is right.",
      )
    : alarm(
        "clock_went_back",
        `The clock has gone back by ${span(leapMs)}: it is wrong now, or it was wrong before. ` +
          "Purges and expiries go by this earlier time. The operator should correct the clock, " +
          "or run `kairn accept-clock` if it is right.",
      );
}

function logAhead(timestamp: number): DeploymentAlarm {
  return alarm(
    "log_ahead_of_clock",
    `Entries are dated ${moment(timestamp)}, in the future: the clock was ahead when one was ` +
      "recorded, or it is behind now. Timestamps never decrease, so new entries get that one " +
      "too, and retention, bundles and verification by date go by it. A default occurredAt " +
      "follows the clock. If the clock is right, the operator can run `kairn accept-clock`.",
  );
}

/** `latestTimestamp` is that of the logs in question, unless the operator has accepted it. */
export function clockAlarms(reading: ClockReading, latestTimestamp = 0): DeploymentAlarm[] {
  const skew = standingSkew(reading);
  return [
    ...(skew ? [disagreement(reading, skew)] : []),
    ...(reading.memory.leapMs ? [leap(reading)] : []),
    ...(latestTimestamp > reading.kairn + TOLERANCE_MS ? [logAhead(latestTimestamp)] : []),
  ];
}

type Survey = { latestTimestamp?: number; acceptedAt?: number | null };
const surveyed = singleton<Survey>("logs-ahead", () => ({}));

/** Keeps the latest timestamp of all logs, which takes too long to find for each health check. */
export function keepLatestTimestamp({ acceptedAt }: ClockReading, latestTimestamp: number): void {
  Object.assign(surveyed, { latestTimestamp, acceptedAt });
}

/** The clock's alarms for all logs together. */
export function deploymentClockAlarms(reading: ClockReading): DeploymentAlarm[] {
  const isCurrent = surveyed.acceptedAt === reading.acceptedAt;
  return clockAlarms(reading, isCurrent ? surveyed.latestTimestamp : 0);
}

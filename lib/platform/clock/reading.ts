import { survey } from "../database/deployment-state";
import type { SqlScope } from "../database/sql-scope";
import { singleton } from "../singleton";
import { type ClockMemory, type Clocks, type Judgement, judgeClocks } from "./judge";

export type ClockReading = Clocks &
  Judgement & {
    /** The memory as the database has it. */
    stored: ClockMemory;
    /** The disagreement that a process last reported, at `wrongAt`. */
    reportedSkewMs: number;
    /** When a clock was last seen to be wrong, by the database's clock. */
    wrongAt: number;
    acceptedAt: number | null;
  };

type Row = ClockMemory &
  Pick<ClockReading, "database" | "reportedSkewMs" | "wrongAt" | "acceptedAt">;

const epochMs = (time: string): string => `floor(extract(epoch FROM ${time}) * 1000)::float8`;

const SELECT_CLOCK = `
  SELECT ${epochMs("clock_timestamp()")} AS database, ${epochMs("clock_seen_at")} AS "seenAt",
         clock_leap_ms AS "leapMs", clock_accepted_skew_ms AS "acceptedSkewMs",
         clock_skew_ms AS "reportedSkewMs", ${epochMs("clock_wrong_at")} AS "wrongAt",
         ${epochMs("clock_accepted_at")} AS "acceptedAt"
  FROM deployment`;

/** Reads both clocks and judges them. It writes nothing, and needs no earlier reading. */
export async function readClocks(scope?: Pick<SqlScope, "sql">): Promise<ClockReading> {
  const asked = Date.now();
  const [row] = await (scope ? scope.sql<Row>(SELECT_CLOCK) : survey<Row>(SELECT_CLOCK));
  const answered = Date.now();
  if (!row) throw new Error("The deployment's row is missing");
  const { database, reportedSkewMs, wrongAt, acceptedAt, ...stored } = row;
  // The database read its clock somewhere in between, so a slow answer is no disagreement.
  const clocks = { database, kairn: Math.min(Math.max(database, asked), answered) };
  const judgement = judgeClocks(stored, clocks);
  return { ...clocks, ...judgement, stored, reportedSkewMs, wrongAt, acceptedAt };
}

/** The time that every purge and expiry must go by, and every count of what they would remove. */
export async function readExpiryTime(scope?: SqlScope): Promise<Date> {
  return new Date((await readClocks(scope)).expiryTime);
}

const recent = singleton<{ reading?: ClockReading; at: number }>("clock-reading", () => ({
  at: 0,
}));

/** Keeps a reading for the two functions below, which ask no database. */
export function keepReading(reading: ClockReading): void {
  Object.assign(recent, { reading, at: performance.now() });
}

function carriedOn(time: "expiryTime" | "later"): number {
  return recent.reading ? recent.reading[time] + performance.now() - recent.at : Date.now();
}

/** For showing what has not expired. It is a few seconds old, so nothing may be removed by it. */
export function recentExpiryTime(): Date {
  return new Date(Math.min(Date.now(), carriedOn("expiryTime")));
}

/** The later of the two clocks, so that one which is behind brings no expired credential back. */
export function laterTime(): Date {
  return new Date(Math.max(Date.now(), recent.reading?.skewMs ? carriedOn("later") : 0));
}

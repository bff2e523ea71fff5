import { survey } from "../database/deployment-state";
import type { SqlScope } from "../database/sql-scope";
import { acceptedMemory, TOLERANCE_MS } from "./judge";
import type { ClockReading } from "./reading";

const REMEMBER_EVERY_MS = 60_000;

const time = (ms: number): string => `'${new Date(ms).toISOString()}'`;
const whole = (ms: number): string => String(Math.round(ms));

/** Stores a reading that is news. Of processes that read at the same time, only one counts. */
export async function rememberReading({ stored, memory }: ClockReading): Promise<void> {
  const step = memory.seenAt - stored.seenAt;
  const isNews =
    step < 0 ||
    step >= REMEMBER_EVERY_MS ||
    memory.leapMs !== stored.leapMs ||
    memory.acceptedSkewMs !== stored.acceptedSkewMs;
  if (!isNews) return;
  const wentBack = ", clock_wrong_at = clock_timestamp(), clock_skew_ms = 0";
  await survey(
    `UPDATE deployment SET clock_seen_at = ${time(memory.seenAt)},
       clock_leap_ms = ${whole(memory.leapMs)},
       clock_accepted_skew_ms = ${whole(memory.acceptedSkewMs)} ${step < -TOLERANCE_MS ? wentBack : ""}
     WHERE clock_seen_at = ${time(stored.seenAt)} AND clock_leap_ms = ${whole(stored.leapMs)}`,
  );
}

/** Tells the other processes how far this one's clock is off. With 0, that it no longer is. */
export async function reportSkew(skewMs: number): Promise<void> {
  await survey(
    `UPDATE deployment SET clock_skew_ms = ${whole(skewMs)}, clock_wrong_at = clock_timestamp()`,
  );
}

/** Only the owner of the tables may. */
export async function storeAcceptance(
  owner: Pick<SqlScope, "sql">,
  reading: ClockReading,
): Promise<void> {
  const { seenAt, acceptedSkewMs } = acceptedMemory(reading);
  await owner.sql(
    `UPDATE deployment SET clock_seen_at = $1, clock_leap_ms = 0, clock_accepted_skew_ms = $2,
       clock_skew_ms = 0, clock_accepted_at = clock_timestamp()`,
    [new Date(seenAt), acceptedSkewMs],
  );
}

import { DAY_MS } from "../dates";

// Kairn has two clocks, its own and the database's, and remembers the last time that it saw.
// It can't tell which of the three is right, so whatever destroys data goes by the earliest.
// All times here are milliseconds since 1970.

/** Clocks that differ by no more than this agree. */
export const TOLERANCE_MS = 60_000;
/** A longer step between two readings is a leap. */
export const LEAP_MS = 7 * DAY_MS;

export type ClockMemory = {
  /** The last reading of the database's clock, plus `acceptedSkewMs`. */
  seenAt: number;
  /** The sum of the leaps that nobody has accepted. Negative when the clock went back. */
  leapMs: number;
  /** How far Kairn's clock was ahead of the database's when the operator said that it is right. */
  acceptedSkewMs: number;
};

export type Clocks = { kairn: number; database: number };

export type Judgement = {
  /** How far Kairn's clock is ahead of the database's; 0 if they agree, or if that was accepted. */
  skewMs: number;
  /** The earlier and the later of the two clocks. Both are Kairn's once it has been accepted. */
  earlier: number;
  later: number;
  /** What purges and expiries go by. */
  expiryTime: number;
  /** What to remember of this reading. */
  memory: ClockMemory;
};

const isSmall = (difference: number): boolean => Math.abs(difference) <= TOLERANCE_MS;

/**
 * Leaps are measured on the database's clock, which all processes share. During a leap, short
 * steps count as time that has passed, so what comes due by the earlier time is still purged.
 */
export function judgeClocks(before: ClockMemory, { kairn, database }: Clocks): Judgement {
  const skew = kairn - database;
  const acceptedSkewMs = isSmall(skew) ? 0 : before.acceptedSkewMs;
  const seenAt = database + acceptedSkewMs;
  const agree = isSmall(skew - acceptedSkewMs);

  const step = seenAt - before.seenAt;
  // A clock that leapt ahead may come back in several steps.
  const counts = Math.abs(step) > LEAP_MS || (before.leapMs > 0 && step < 0);
  const sum = before.leapMs + (counts ? step : 0);
  const leapMs = Math.abs(sum) > LEAP_MS ? sum : 0;

  const readings = agree ? [kairn, seenAt] : [kairn, database];
  const earlier = Math.min(...readings);
  return {
    skewMs: agree ? 0 : skew,
    earlier,
    later: Math.max(...readings),
    expiryTime: Math.min(earlier, seenAt - Math.max(0, leapMs)),
    memory: { seenAt, leapMs, acceptedSkewMs },
  };
}

/** What to remember when the operator says that Kairn's clock is right. */
export function acceptedMemory({ kairn, database }: Clocks): ClockMemory {
  const acceptedSkewMs = isSmall(kairn - database) ? 0 : kairn - database;
  return { seenAt: database + acceptedSkewMs, leapMs: 0, acceptedSkewMs };
}

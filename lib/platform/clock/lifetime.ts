/** Room for the clocks of several processes to differ. */
const SLACK_MS = 5 * 60_000;

/**
 * The expiry times that a live credential of this lifetime can have. One that expires later was
 * issued while the clock was ahead, and would outlive its lifetime by as much.
 */
export function liveExpiries(lifetimeMs: number): { gt: Date; lte: Date } {
  const now = Date.now();
  return { gt: new Date(now), lte: new Date(now + lifetimeMs + SLACK_MS) };
}

export function isLive(expiresAt: Date | number, lifetimeMs: number): boolean {
  const { gt, lte } = liveExpiries(lifetimeMs);
  return expiresAt > gt && expiresAt <= lte;
}

/** Whether a time is within so long of now. A time next year is as far away as one last year. */
export function isRecent(time: Date | null, withinMs: number): boolean {
  return time !== null && Math.abs(Date.now() - time.getTime()) <= withinMs;
}

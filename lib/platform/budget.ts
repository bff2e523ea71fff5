import { Problem } from "./problem";

/** A part of a budget. */
export type Hold = {
  /** Keeps no more than this amount. 0 hands it all back. */
  lowerTo(amount: number): void;
  /** Throws the refusal if there is no room. It doesn't wait, since holders would wait for each other. */
  raiseTo(amount: number): void;
};

type Holder = { caller: string; amount: number };
type Waiter = Holder & { admit: () => void };

type Terms = {
  /** The most that one caller gets. Half by default. */
  share?: number;
  /** What a caller is, for the refusal. */
  caller?: string;
};

const WAIT_MS = 2000;
const MAX_WAITING = 256;

/**
 * An amount that callers share. Whoever is alone, or has held a part the longest, gets whatever
 * they ask for, so that no amount is refused for ever. It counts as one share at most.
 */
export class Budget {
  private used = 0;
  private readonly shares = new Map<string, number>();
  /** Oldest first. */
  private readonly holders = new Set<Holder>();
  private readonly waiting = new Set<Waiter>();
  private readonly share: number;
  private readonly callerName: string;

  /** `what` names the things that use it up, for the refusal. */
  constructor(
    private readonly total: number,
    private readonly what: string,
    { share = total / 2, caller = "credential" }: Terms = {},
  ) {
    this.share = share;
    this.callerName = caller;
  }

  /** Waits briefly for room, so that a burst is evened out and only an overload is refused. */
  async take(caller: string, amount: number): Promise<Hold> {
    const holder = { caller, amount: 0 };
    if (this.admits(caller, amount)) this.set(holder, amount);
    else await this.wait(holder, amount);
    return {
      lowerTo: (kept) => {
        if (kept >= holder.amount) return;
        this.set(holder, kept);
        for (const next of this.waiting) if (this.admits(next.caller, next.amount)) next.admit();
      },
      raiseTo: (wanted) => {
        const more = wanted - holder.amount;
        if (more <= 0) return;
        const [oldest] = this.holders;
        if (holder !== oldest && !this.admits(caller, more)) throw this.refusal(caller, more);
        this.set(holder, wanted);
      },
    };
  }

  private wait(holder: Holder, amount: number): Promise<void> {
    const { caller } = holder;
    if (this.waiting.size >= MAX_WAITING) throw this.refusal(caller, amount);
    return new Promise((resolve, reject) => {
      const deadline = setTimeout(() => {
        this.waiting.delete(waiter);
        reject(this.refusal(caller, amount));
      }, WAIT_MS);
      const admit = (): void => {
        clearTimeout(deadline);
        this.waiting.delete(waiter);
        this.set(holder, amount);
        resolve();
      };
      const waiter = { caller, amount, admit };
      this.waiting.add(waiter);
    });
  }

  private fitsShare(caller: string, amount: number): boolean {
    return (this.shares.get(caller) ?? 0) + amount <= this.share;
  }

  private admits(caller: string, amount: number): boolean {
    if (this.holders.size === 0) return true;
    return this.used + amount <= this.total && this.fitsShare(caller, amount);
  }

  private set(holder: Holder, amount: number): void {
    const counted = Math.floor(Math.min(amount, this.share));
    const change = counted - holder.amount;
    holder.amount = counted;
    this.used += change;
    if (counted > 0) this.holders.add(holder);
    else this.holders.delete(holder);
    const share = (this.shares.get(holder.caller) ?? 0) + change;
    if (share > 0) this.shares.set(holder.caller, share);
    else this.shares.delete(holder.caller);
  }

  private refusal(caller: string, amount: number): Problem {
    if (!this.shares.has(caller) || this.fitsShare(caller, amount)) return overloaded(this.what);
    const detail = `This ${this.callerName} has too many ${this.what} under way. Nothing of this one was stored.`;
    return new Problem(429, "rate_limited", detail, { retryAfter: 2 });
  }
}

export function overloaded(what: string): Problem {
  const detail = `Kairn has too many ${what} under way. Nothing of this one was stored.`;
  return new Problem(503, "overloaded", detail, { retryAfter: 2 });
}

const MAX_NAMES = 20_000;
const MAX_NAME_LENGTH = 200;

export type Ranked = { name: string; entries: number; failed: number };

/** Counts entries by a name, in bounded memory. */
export class Ranking {
  private readonly counts = new Map<string, Ranked>();
  /** Entries whose name first came when there was no room for another. */
  uncounted = 0;

  add(fullName: string, succeeded: boolean): void {
    const name = fullName.slice(0, MAX_NAME_LENGTH).toWellFormed();
    const found = this.counts.get(name);
    if (!found && this.counts.size === MAX_NAMES) {
      this.uncounted += 1;
      return;
    }
    const ranked = found ?? { name, entries: 0, failed: 0 };
    ranked.entries += 1;
    if (!succeeded) ranked.failed += 1;
    this.counts.set(name, ranked);
  }

  get names(): number {
    return this.counts.size;
  }

  /** The most frequent first. */
  top(count: number): Ranked[] {
    return [...this.counts.values()].sort((a, b) => b.entries - a.entries).slice(0, count);
  }
}

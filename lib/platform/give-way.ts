import { subscribe } from "node:diagnostics_channel";
import type { IncomingMessage } from "node:http";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { singleton } from "./singleton";

// Long work shares one thread with every tenant's requests. A request takes many turns of the
// event loop, and would wait for a slice of that work at each, so the work stands back instead.

/** A request that has run longer than this, or has a larger body, is long work itself. */
const SHORT_MS = 100;
const SHORT_BYTES = 16 << 10;
const MAX_CREDIT_MS = 50;
const SLICE_MS = 2;
/** Work that a request does for itself is usually over by then, and so never waits. */
const FIRST_SLICE_MS = 10;

type Exchange = { request: IncomingMessage; response: unknown };

/** When each unanswered request began, oldest first. */
const requests = singleton("short-requests", () => {
  const started = new Map<unknown, number>();
  subscribe("http.server.request.start", (message) => {
    const { request, response } = message as Exchange;
    forgetLong(started);
    if (Number(request.headers["content-length"] ?? 0) > SHORT_BYTES) return;
    started.set(response, performance.now());
  });
  subscribe("http.server.response.finish", (message) =>
    started.delete((message as Exchange).response),
  );
  return started;
});

function forgetLong(started: Map<unknown, number>): void {
  for (const [response, start] of started) {
    if (performance.now() - start < SHORT_MS) return;
    started.delete(response);
  }
}

/** All long work takes turns, so a turn of the event loop has one slice however much there is. */
const line = singleton("long-work", () => ({ last: Promise.resolve() }));

async function standBack(until: number): Promise<void> {
  await nextTurn();
  while (performance.now() < until) {
    forgetLong(requests);
    if (requests.size === 0) return;
    await sleep(1);
  }
}

/** One piece of long work. It stands back for no longer than it works, so it can't be starved. */
export class LongWork {
  private credit = 0;
  private since = performance.now();

  constructor(private sliceMs: number = SLICE_MS) {}

  /** For work that is short in most requests. */
  static inRequest(): LongWork {
    return new LongWork(FIRST_SLICE_MS);
  }

  /** Call it at least every few milliseconds. It costs little until a slice is used up. */
  async giveWay(): Promise<void> {
    const start = performance.now();
    if (start - this.since < this.sliceMs) return;
    this.credit = Math.min(MAX_CREDIT_MS, this.credit + start - this.since);
    line.last = line.last.then(() => standBack(start + this.credit));
    await line.last;
    this.sliceMs = SLICE_MS;
    this.since = performance.now();
    this.credit = Math.max(0, this.credit - (this.since - start));
  }
}

/** `map` for work that may take long: other requests get their turn in between. */
export async function mapInSlices<T, R>(
  items: readonly T[],
  map: (item: T, at: number) => R,
): Promise<R[]> {
  const work = LongWork.inRequest();
  const results: R[] = [];
  for (const item of items) {
    if (results.length > 0) await work.giveWay();
    results.push(map(item, results.length));
  }
  return results;
}

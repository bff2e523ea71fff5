import { getHeapStatistics } from "node:v8";
import type { Json } from "@/lib/ledger/json";
import { Budget, type Hold } from "./budget";
import { Problem } from "./problem";
import { singleton } from "./singleton";

/** The most that a parsed JSON value takes on the heap, beside its text: an empty object in a list. */
export const VALUE_BYTES = 64;

/** About what a parsed value takes on the heap. */
export function heapBytes(value: Json): number {
  if (typeof value === "string") return 24 + 2 * value.length;
  if (typeof value !== "object" || value === null) return 16;
  let bytes = VALUE_BYTES;
  if (Array.isArray(value)) for (const item of value) bytes += heapBytes(item);
  else for (const key in value) bytes += 16 + heapBytes(value[key] ?? null);
  return bytes;
}

/** Each kind has its own part of the heap, so that large requests never crowd out small ones. */
const PARTS = { requests: 1 / 8, "large requests": 1 / 3, imports: 1 / 4 };
type Kind = keyof typeof PARTS;

/** Whether one piece of work could hold this much, were it alone. */
export function fitsHeap(bytes: number): boolean {
  return bytes <= getHeapStatistics().heap_size_limit / 2;
}

function budgetOf(kind: Kind): Budget {
  return singleton(`heap/${kind}`, () => {
    const total = Math.floor(getHeapStatistics().heap_size_limit * PARTS[kind]);
    return new Budget(total, kind, { caller: "sender" });
  });
}

/** The part of the heap that one request has been promised. A refusal is a 429 or a 503. */
export class Reservation {
  private hold: Hold | undefined;
  private reserved = 0;
  private used = 0;

  /** `caller` is the sender's address until their tenant is known, which is before `open`. */
  constructor(public caller: string) {}

  /** Waits briefly for room. Call it once, before the memory is needed. */
  async open(kind: Kind, bytes: number): Promise<void> {
    this.hold = await budgetOf(kind).take(this.caller, bytes);
    this.reserved = bytes;
  }

  /** Counts memory that the request now holds, or with a negative number no longer holds. */
  use(bytes: number): void {
    this.used += bytes;
    const needed = Math.max(this.used, this.reserved);
    if (bytes > 0) this.hold?.raiseTo(needed);
    else this.hold?.lowerTo(needed);
  }

  /**
   * `use`, for text that has been redacted. A tenant's own patterns can make it forty times as long,
   * which is more than the heap has even for a request that is alone.
   */
  useRedacted(bytes: number): void {
    if (!fitsHeap(this.used + bytes)) {
      const detail =
        "Redaction makes this request too large for the server's memory. Nothing was stored. Send less at a time, or change the redaction patterns so that they match less often.";
      throw new Problem(413, "body_too_large", detail);
    }
    this.use(bytes);
  }

  close(): void {
    this.hold?.lowerTo(0);
    this.hold = undefined;
  }
}

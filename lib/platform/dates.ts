import { z } from "zod";
import { anyOf } from "./fields";

const ISO =
  /^(\d{4}-\d\d-\d\d)(?:[Tt ](\d\d:\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?:[Zz]|([+ -])(\d\d)(?::?(\d\d))?)?)?$/;
export const DAY_MS = 86_400_000;

/**
 * Reads ISO 8601 into `2026-03-18T10:00:00.000Z`, cutting off finer digits. A time with no offset
 * is UTC. A space stands for the plus sign, which is what an unescaped query string makes of it.
 */
export function readInstant(text: string, dayMeans: "start" | "end" = "start"): string | undefined {
  const match = ISO.exec(text);
  if (!match) return undefined;
  const [, day, time, seconds = "00", fraction = "", sign, hours = "0", minutes = "0"] = match;
  const written = `${day}T${time ?? "00:00"}:${seconds}.${fraction.padEnd(3, "0").slice(0, 3)}Z`;
  const local = new Date(written);
  // Date rolls 30 February over into March.
  if (local.toJSON() !== written || Number(hours) > 23 || Number(minutes) > 59) return undefined;
  const offset = (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  const restOfDay = time === undefined && dayMeans === "end" ? DAY_MS - 1 : 0;
  const instant = new Date(local.getTime() - offset + restOfDay).toISOString();
  return /^(?!0000)\d{4}-/.test(instant) ? instant : undefined;
}

function instant(dayMeans: "start" | "end"): z.ZodType<string, string> {
  const error = "must be an ISO 8601 date, such as 2026-03-18 or 2026-03-18T10:00:00Z";
  return z.string({ error }).transform((text, context) => {
    const read = readInstant(text, dayMeans);
    if (read === undefined) context.addIssue(error);
    return read ?? z.NEVER;
  });
}

export const Instant = instant("start").describe("ISO 8601");
export const EndInstant = instant("end").describe("ISO 8601; a date alone includes that UTC day");

/** A period's ends as filters. To be after any of several starts is to be after the earliest. */
export const StartFilter = anyOf(Instant)
  .transform((starts) => starts.sort().at(0))
  .describe("ISO 8601");
export const EndFilter = anyOf(EndInstant)
  .transform((ends) => ends.sort().at(-1))
  .describe("ISO 8601; a date alone includes that UTC day");

/** A check for an object whose two members are a period's ends. */
export function inOrder<Start extends string, End extends string>(
  start: Start,
  end: End,
): z.core.$ZodCheck<Partial<Record<Start | End, string | null>>> {
  return z.refine((period) => !period[start] || !period[end] || period[start] <= period[end], {
    path: [end],
    error: `must not be before ${start}`,
  });
}

import { z } from "zod";
import { isJsonObject, type Json } from "@/lib/ledger/json";
import { parseJson } from "@/lib/ledger/parse-json";

// Building blocks for the features' schemas.

/** Any JSON value, passed on as it is: a copy made by zod would drop a key named `__proto__`. */
export const AnyJson = z.unknown() as z.ZodType<Json>;

/** Text that must be there. */
export function requiredText(max: number): z.ZodString {
  return z
    .string({ error: ({ input }) => (input == null ? "is required" : "must be text") })
    .max(max, `must be at most ${max} characters`)
    .regex(/\S/, "must not be empty");
}

/** An id from another system. Many send theirs as numbers. */
export function foreignId(max: number): z.ZodType<string, string | number> {
  return z
    .union([z.string(), z.number()], {
      error: ({ input }) => (input == null ? "is required" : "must be text or a number"),
    })
    .transform(String)
    .refine((text) => text.length <= max, `must be at most ${max} characters`);
}

/** A whole number in a query string. */
export function wholeNumber(min: number): z.ZodType<number> {
  const error = `must be a whole number, ${min} or more`;
  return z.coerce.number({ error }).int(error).min(min, error);
}

/** A `limit`. One above the maximum is lowered to it. */
export function limit(fallback: number, max: number): z.ZodType<number> {
  const error = "must be a whole number, 1 or more";
  return z.coerce
    .number({ error })
    .min(1, error)
    .refine(Number.isInteger, error)
    .default(fallback)
    .transform((asked) => Math.min(asked, max))
    .describe(`At most ${max}`);
}

/** A filter in a query string, which can be repeated and then means any of its values. */
export function anyOf<T>(one: z.ZodType<T>, most = 100): z.ZodType<T[]> {
  const single = jsonSchema(one, "input");
  return z
    .unknown()
    .transform((given, context) => {
      const values: unknown[] = Array.isArray(given) ? given : [given];
      if (values.length > most) {
        context.addIssue(`can be given at most ${most} times`);
        return z.NEVER;
      }
      // An error names the parameter, and not a place in a list that the caller never wrote.
      const results = values.map((value) => one.safeParse(value));
      const fault = results.find(({ success }) => !success)?.error?.issues[0];
      if (fault) context.addIssue(fault.message);
      return results.map(({ data }) => data as T);
    })
    .meta({ anyOf: [single, { type: "array", items: single, maxItems: most }] });
}

/** JSON inside a query string. */
export function jsonText<T>(schema: z.ZodType<T>): z.ZodType<T, string> {
  return z
    .string()
    .transform((text, context): unknown => {
      try {
        return parseJson(text);
      } catch {
        context.addIssue("must be JSON");
        return z.NEVER;
      }
    })
    .pipe(schema);
}

/** Whether a value has more than `most` values in it. It stops counting there. */
function holdsMoreThan(most: number, whole: unknown): boolean {
  let left = most;
  const fits = (value: unknown): boolean => {
    left -= 1;
    if (typeof value !== "object" || value === null) return left >= 0;
    if (Array.isArray(value)) return left >= 0 && value.every(fits);
    for (const key in value) if (!fits((value as Record<string, unknown>)[key])) return false;
    return left >= 0;
  };
  return !fits(whole);
}

const FULLY_CHECKED_VALUES = 2000;
/** The option behind zod's `validate`: a list or an object is left at its first wrong type. */
const ABORT_EARLY = { abortEarly: true } as z.core.ParseContext<z.core.$ZodIssue>;

/** `safeParse` that doesn't describe every mistake in a large value, which would take seconds. */
export function safeParseBriefly<T>(schema: z.ZodType<T>, value: unknown): z.ZodSafeParseResult<T> {
  const isLarge = holdsMoreThan(FULLY_CHECKED_VALUES, value);
  return schema.safeParse(value, isLarge ? ABORT_EARLY : undefined);
}

/**
 * One item, or several under `key`. A plain union would answer a mistake in a batch with the
 * errors of both shapes.
 */
export function oneOrMany<T>(one: z.ZodType<T>, key: string, max: number): z.ZodType<T[]> {
  const items = z
    .array(one, { error: "must be a list" })
    .min(1, "must not be empty")
    .max(max, `must have at most ${max.toLocaleString("en")} items`);
  const many = z.strictObject({ [key]: items }).transform((batch) => batch[key] ?? []);
  const single = one.transform((item) => [item]);
  const anyOf = [one, many].map((shape) => jsonSchema(shape, "input"));
  return z
    .unknown()
    .transform((value, context) => {
      if (Array.isArray(value)) {
        context.addIssue(`Send a list as {"${key}": […]}`);
        return z.NEVER;
      }
      const result = safeParseBriefly(isJsonObject(value) && key in value ? many : single, value);
      for (const issue of result.error?.issues ?? []) context.addIssue({ ...issue });
      return result.data ?? z.NEVER;
    })
    .meta({ anyOf });
}

/** An answer's objects are described as open, since a later version may add fields. */
export function jsonSchema(schema: z.ZodType, io: "input" | "output"): Record<string, unknown> {
  const { $schema: _, ...described } = z.toJSONSchema(schema, {
    io,
    unrepresentable: "any",
    override({ jsonSchema: part }) {
      if (io === "output" && part.additionalProperties === false) delete part.additionalProperties;
    },
  });
  return described;
}

import type { z } from "zod";
import { storableText } from "@/lib/ledger/json";
import { jsonSchema } from "@/lib/platform/fields";
import { type FieldError, invalid } from "@/lib/platform/problem";
import { validate } from "./read-input";

type Outline = {
  properties?: Record<string, { anyOf?: { type?: string }[] }>;
  additionalProperties?: unknown;
};

/** An empty value counts as absent, which is how a form sends a blank field. */
function valuesByName(parameters: URLSearchParams): Map<string, Set<string>> {
  const found = new Map<string, Set<string>>();
  for (const [name, value] of parameters) {
    const values = found.get(name) ?? new Set();
    found.set(name, value === "" ? values : values.add(storableText(value)));
  }
  return found;
}

function unknownParameter(name: string, known: string[]): FieldError {
  const plain = (text: string): string => text.toLowerCase().replace(/[^a-z]/g, "");
  const meant = known.find((candidate) => plain(candidate) === plain(name));
  const advice = meant ? `Did you mean ${meant}?` : `It takes ${known.join(", ")}`;
  return {
    path: storableText(name.slice(0, 100)),
    message: `is not a parameter of this route. ${advice}`,
  };
}

/**
 * Makes the reader of a route's query string. Only a parameter declared with `anyOf` can have
 * several values.
 *
 * A route that `filters` refuses a parameter that it doesn't know, because ignoring a misspelt
 * filter answers with everything. Names that start with `_` are left to caches and proxies, and a
 * `z.looseObject` takes any name.
 */
export function queryReader<Query>(
  schema: z.ZodType<Query>,
): (parameters: URLSearchParams, filters: boolean) => Query {
  let outline: Outline | undefined;
  return (parameters, filters) => {
    outline ??= jsonSchema(schema, "input") as Outline;
    const { properties = {}, additionalProperties: isLoose } = outline;
    const errors: FieldError[] = [];
    const given: Record<string, string | string[]> = {};
    for (const [name, [first, ...more]] of valuesByName(parameters)) {
      if (!Object.hasOwn(properties, name)) {
        const isIgnored = !filters || isLoose || name.startsWith("_");
        if (!isIgnored) errors.push(unknownParameter(name, Object.keys(properties)));
      } else if (first !== undefined) {
        const isRepeatable = properties[name]?.anyOf?.some(({ type }) => type === "array");
        if (more.length === 0) given[name] = first;
        else if (isRepeatable) given[name] = [first, ...more];
        else errors.push({ path: name, message: "can have only one value" });
      }
    }
    if (errors.length > 0) throw invalid(errors);
    return validate(schema, given);
  };
}

import { z } from "zod";
import { isJsonObject } from "@/lib/ledger/json";
import { config } from "@/lib/platform/config";
import { anyOf } from "@/lib/platform/fields";
import { Problem } from "@/lib/platform/problem";

// What Users and Groups share of RFC 7643 and RFC 7644.

export const CORE = "urn:ietf:params:scim:schemas:core:2.0";
export const MESSAGES = "urn:ietf:params:scim:api:messages:2.0";
export const MAX_RESULTS = 200;

export type Fields = Record<string, unknown>;

export const Resource = z.looseObject({ schemas: z.array(z.string()) });
export type Resource = z.infer<typeof Resource>;

type ScimType = "invalidFilter" | "invalidPath" | "invalidValue" | "invalidSyntax" | "noTarget";

/** RFC 7644 §3.12. */
export function badRequest(scimType: ScimType, detail: string): Problem {
  return new Problem(400, "invalid_request", detail, { members: { scimType } });
}

export function locationOf(path: string): string {
  return `${config().url}/scim/v2/${path}`;
}

export function metaOf(
  type: string,
  row: { id: string; createdAt: Date; updatedAt: Date },
): Fields {
  return {
    resourceType: type,
    created: row.createdAt.toISOString(),
    lastModified: row.updatedAt.toISOString(),
    location: locationOf(`${type}s/${row.id}`),
  };
}

const NAMES = `userName externalId displayName name givenName familyName formatted active emails
  roles members value type primary Operations op path`.split(/\s+/);
const SPELLINGS = new Map(NAMES.map((name) => [name.toLowerCase(), name]));

/** Names ignore case (RFC 7643 §2.1). One that Kairn doesn't keep, such as `password`, has none. */
export function knownName(name: string): string | undefined {
  return SPELLINGS.get(name.toLowerCase());
}

/** Respells the members that are kept, and drops the rest. Null counts as left out (§2.5). */
export function known(value: unknown, depth = 3): unknown {
  if (Array.isArray(value)) return depth > 0 ? value.map((item) => known(item, depth - 1)) : value;
  if (!isJsonObject(value) || depth === 0) return value;
  return Object.fromEntries(
    Object.entries(value).flatMap(([given, member]) => {
      const name = knownName(given);
      return name && member !== null ? [[name, known(member, depth - 1)]] : [];
    }),
  );
}

/** Entra ID sends "True" and "False". */
export const Flag = z.union([z.boolean(), z.stringbool({ truthy: ["true"], falsy: ["false"] })], {
  error: "must be true or false",
});

export const Text = z.string({ error: "must be text" }).max(256, "must be at most 256 characters");

const whole = z.coerce.number({ error: "must be a whole number" }).int("must be a whole number");

const NameList = anyOf(z.string()).transform((lists) => lists.join());

export const Selection = z.object({
  attributes: NameList.optional(),
  excludedAttributes: NameList.optional(),
});
export type Selection = z.infer<typeof Selection>;

/** §3.4.2.4: a start below 1 is 1, and a count below 0 is 0. */
export const Search = Selection.extend({
  filter: z.string().optional(),
  startIndex: whole.default(1).transform((start) => Math.max(start, 1)),
  count: whole.default(100).transform((count) => Math.min(Math.max(count, 0), MAX_RESULTS)),
});
export type Search = z.infer<typeof Search>;

export function withoutSchema(path: string): string {
  return path.replace(new RegExp(`^${CORE}:(User|Group):`, "i"), "");
}

/** §3.4.2.5, by whole attributes: asking for a part of one gives all of it. */
export function isSelected(
  name: string,
  { attributes, excludedAttributes = "" }: Selection,
): boolean {
  const paths = (list: string): string[] =>
    list.split(",").map((path) => withoutSchema(path.trim()).toLowerCase());
  const wanted = name.toLowerCase();
  if (name === "id" || name === "schemas") return true;
  if (attributes) return paths(attributes).some((path) => path.split(".")[0] === wanted);
  return !paths(excludedAttributes).includes(wanted);
}

export function select(resource: Resource, selection: Selection): Resource {
  const kept = Object.entries(resource).filter(([name]) => isSelected(name, selection));
  return { ...Object.fromEntries(kept), schemas: resource.schemas };
}

export function listOf(
  resources: Resource[],
  totalResults = resources.length,
  startIndex = 1,
): Resource {
  return {
    schemas: [`${MESSAGES}:ListResponse`],
    totalResults,
    startIndex,
    itemsPerPage: resources.length,
    Resources: resources,
  };
}

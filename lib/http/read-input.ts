import type { z } from "zod";
import { safeParseBriefly } from "@/lib/platform/fields";
import { BLOCK_BYTES, inBlocks } from "@/lib/platform/in-blocks";
import { type FieldError, invalid, Problem } from "@/lib/platform/problem";
import { isVersion, NO_VERSION, type SeenVersion } from "@/lib/platform/versions";

export const MAX_BODY_BYTES = 10 << 20;

function describeIssue(issue: z.core.$ZodIssue): FieldError[] {
  const path = issue.path.map(String);
  if (issue.code !== "unrecognized_keys") return [{ path: path.join("."), message: issue.message }];
  return issue.keys.slice(0, 1000).map((key) => ({
    path: [...path, key.slice(0, 100)].join("."),
    message: "is not a field that can be sent",
  }));
}

/**
 * A program may send back an object that it read, with the `version` that Kairn added to it. That
 * isn't a request to check the version, so it is taken out. Says whether there was one.
 */
function dropEchoedVersion(value: unknown, issue: z.core.$ZodIssue): boolean {
  if (issue.code !== "unrecognized_keys" || !issue.keys.includes("version")) return false;
  type Holder = Record<PropertyKey, unknown> | undefined;
  const holder = issue.path.reduce((at, key) => at?.[key] as Holder, value as Holder);
  return holder !== undefined && isVersion(holder.version) && delete holder.version;
}

export function validate<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = safeParseBriefly(schema, value);
  if (result.success) return result.data;
  const echoes = result.error.issues.filter((issue) => dropEchoedVersion(value, issue));
  if (echoes.length > 0) return validate(schema, value);
  throw invalid(result.error.issues.flatMap(describeIssue));
}

/** RFC 9110 §13.1.1, for one version. `*` asks for no version in particular. */
export function readSeenVersion(headers: Headers): SeenVersion {
  const given = headers.get("if-match")?.trim();
  if (given === undefined || given === "*") return undefined;
  const version = given.replace(/^"(.*)"$/, "$1");
  if (isVersion(version) || version === NO_VERSION) return version;
  throw invalid([{ path: "If-Match", message: "must be one `version`, as it was read" }]);
}

/** The body as it arrives. Stopping early leaves the connection open, so the answer still gets through. */
export async function* bodyBytes(request: Request): AsyncGenerator<Uint8Array> {
  if (request.body) yield* request.body.values({ preventCancel: true });
}

export async function readChunks(
  request: Request,
  maxBytes: number,
): Promise<{ chunks: Uint8Array[]; size: number }> {
  const tooLarge = (): Problem => {
    const limit = maxBytes >= 1 << 20 ? `${maxBytes >> 20} MiB` : `${maxBytes >> 10} KiB`;
    return new Problem(413, "body_too_large", `The body is larger than the limit of ${limit}.`);
  };
  const declared = Number(request.headers.get("content-length"));
  if (declared > maxBytes) throw tooLarge();
  const blockBytes = Math.min(declared || BLOCK_BYTES, BLOCK_BYTES);
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of inBlocks(bodyBytes(request), { maxBytes, tooLarge }, blockBytes)) {
    size += chunk.length;
    chunks.push(chunk);
  }
  return { chunks, size };
}

export async function readBody(request: Request, maxBytes: number): Promise<Buffer<ArrayBuffer>> {
  return Buffer.concat((await readChunks(request, maxBytes)).chunks);
}

export const unreadable = (detail: string): Problem => new Problem(400, "invalid_json", detail);

/** A body may be left out where its schema has a default. */
export function validateBody<T>(schema: z.ZodType<T>, value: unknown): T {
  if (value === undefined && !isOptional(schema))
    throw unreadable("The body is empty, and this route needs JSON.");
  return validate(schema, value);
}

export const isOptional = (schema: z.ZodType): boolean => schema.safeParse(undefined).success;

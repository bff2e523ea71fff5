import type { z } from "zod";
import type { Json } from "@/lib/ledger/json";
import { JsonSyntaxError, parseJson } from "@/lib/ledger/parse-json";
import { type FieldError, invalid, Problem } from "@/lib/platform/problem";

export const MAX_BODY_BYTES = 10 << 20;

function describeIssue(issue: z.core.$ZodIssue): FieldError[] {
  const path = issue.path.map(String);
  if (issue.code !== "unrecognized_keys") return [{ path: path.join("."), message: issue.message }];
  return issue.keys.map((key) => ({
    path: [...path, key.slice(0, 100)].join("."),
    message: "is not a field that can be sent",
  }));
}

export function validate<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw invalid(result.error.issues.flatMap(describeIssue));
}

/** The body as it arrives. Stopping early leaves the connection open, so the answer still gets through. */
export async function* bodyBytes(request: Request): AsyncGenerator<Uint8Array> {
  if (request.body) yield* request.body.values({ preventCancel: true });
}

export async function readBody(request: Request, maxBytes: number): Promise<Buffer<ArrayBuffer>> {
  const tooLarge = (): Problem => {
    const limit = maxBytes >= 1 << 20 ? `${maxBytes >> 20} MiB` : `${maxBytes >> 10} KiB`;
    return new Problem(413, "body_too_large", `The body is larger than the limit of ${limit}.`);
  };
  if (Number(request.headers.get("content-length")) > maxBytes) throw tooLarge();
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of bodyBytes(request)) {
    size += chunk.length;
    if (size > maxBytes) throw tooLarge();
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

const utf8 = new TextDecoder("utf-8", { fatal: true });

const unreadable = (detail: string): Problem => new Problem(400, "invalid_json", detail);

/** A body may be left out where its schema has a default. */
export function validateBody<T>(schema: z.ZodType<T>, value: unknown): T {
  if (value === undefined && !isOptional(schema))
    throw unreadable("The body is empty, and this route needs JSON.");
  return validate(schema, value);
}

export const isOptional = (schema: z.ZodType): boolean => schema.safeParse(undefined).success;

export async function readJson(request: Request, maxBytes: number): Promise<Json | undefined> {
  const bytes = await readBody(request, maxBytes);
  if (bytes.length === 0) return undefined;
  try {
    return parseJson(utf8.decode(bytes));
  } catch (error) {
    if (error instanceof JsonSyntaxError)
      throw unreadable(`The body is not valid JSON: ${error.message}.`);
    throw unreadable("The body is not valid UTF-8.");
  }
}

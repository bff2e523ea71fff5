import type { z } from "zod";
import type { Problem } from "@/lib/platform/problem";
import type { JsonLimits } from "./read-json";

/** For a route whose bodies and errors are fixed by an RFC other than the API's own. */
export type Dialect = {
  name: "oauth" | "scim";
  /** The media types of the request and of the answer. */
  accepts: string;
  answers: string;
  read(request: Request, limits: JsonLimits): Promise<unknown>;
  errorBody: z.ZodType;
  refuse(problem: Problem): { status: number; body: object; challenge: string };
};

export function dialectRefusal(dialect: Dialect, problem: Problem): Response {
  const { status, body, challenge } = dialect.refuse(problem);
  const { retryAfter } = problem.details;
  const headers = new Headers({ "Content-Type": dialect.answers, "Cache-Control": "no-store" });
  if (status === 401) headers.set("WWW-Authenticate", challenge);
  if (retryAfter) headers.set("Retry-After", String(retryAfter));
  return new Response(JSON.stringify(body), { status, headers });
}

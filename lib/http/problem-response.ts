import { STATUS_CODES } from "node:http";
import { z } from "zod";
import { isDatabaseFull, isDatabaseUnavailable } from "@/lib/platform/database/unavailable";
import { diskFull } from "@/lib/platform/disks";
import { log } from "@/lib/platform/log";
import { errorCode, errorMessage } from "@/lib/platform/operator-error";
import { isProblem, Problem, unknownTenant } from "@/lib/platform/problem";

/** RFC 9457. */
export const ProblemBody = z.looseObject({
  status: z.int(),
  title: z.string(),
  detail: z.string(),
  code: z.string(),
  requestId: z.string(),
  errors: z.array(z.object({ path: z.string(), message: z.string() })).optional(),
});
export type ProblemBody = z.infer<typeof ProblemBody>;

/** What the caller may know of an error. The rest goes to the log, under the request's id. */
export function toProblem(error: unknown, requestId: string): Problem {
  if (isProblem(error)) return error;
  // A write that lost the race with its tenant's deletion.
  if (/_tenant_id_fkey/.test(errorMessage(error)))
    return unknownTenant("The tenant no longer exists.");
  if (errorCode(error) === "57014") {
    return new Problem(
      503,
      "timeout",
      "The database took too long. Narrow the filters, or try again.",
      { retryAfter: 10 },
    );
  }
  if (isDatabaseUnavailable(error)) {
    log.warn("The database is unavailable", { requestId, error });
    if (isDatabaseFull(error)) return diskFull("database");
    const detail = "The database can't be reached. Send the request again shortly.";
    return new Problem(503, "unavailable", detail, { retryAfter: 2 });
  }
  log.error("A request failed", { requestId, error });
  const detail = `Something went wrong in Kairn. Its log has the cause, under ${requestId}.`;
  return new Problem(500, "internal_error", detail);
}

export function problemResponse(error: unknown, requestId: string): Response {
  const { status, code, message: detail, details } = toProblem(error, requestId);
  const errors = details.errors ?? (status === 400 ? [{ path: "", message: detail }] : undefined);
  const title = STATUS_CODES[status] ?? "Error";
  const body: ProblemBody = { ...details.members, status, title, detail, code, requestId, errors };
  const headers = new Headers({
    "Content-Type": "application/problem+json",
    "Cache-Control": "no-store",
  });
  if (details.retryAfter) headers.set("Retry-After", String(details.retryAfter));
  return new Response(JSON.stringify(body), { status, headers });
}

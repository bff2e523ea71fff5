import type { RedactionRules } from "@/lib/audit/redaction-rules";
import { invalid } from "@/lib/platform/problem";
import { inThread } from "@/lib/platform/threads";
import { FIND_PATTERN_PROBLEMS } from "./redaction-tasks";

/** Throws a 400 that names each pattern that can't be used. `path` is their place in the body. */
export async function checkPatterns(
  tenantId: string,
  { patterns }: RedactionRules,
  path: string,
): Promise<void> {
  if (patterns.length === 0) return;
  const sources = patterns.map(({ pattern }) => pattern);
  const problems = await inThread(tenantId, FIND_PATTERN_PROBLEMS, sources);
  const errors = problems.flatMap((message, at) =>
    message ? { path: `${path}.${at}.pattern`, message } : [],
  );
  if (errors.length > 0) throw invalid(errors);
}

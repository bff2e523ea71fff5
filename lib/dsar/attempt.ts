import type { DsarRequest as Row } from "@/lib/platform/database/generated/client";
import type { TenantScope } from "@/lib/platform/database/tenant-scope";
import { isProblem, type Problem } from "@/lib/platform/problem";
import type { Tenant } from "@/lib/platform/tenant";
import type { Authority } from "./authority";
import { Progress } from "./progress";
import type { DsarRequest } from "./request";
import type { Reach } from "./sources/all-sources";

/** What belongs in the transaction that completes the request. */
export type LastStep = (scope: TenantScope) => Promise<void>;

/** One worker's try at one request. A source that fails doesn't keep it from the others. */
export class Attempt {
  /** By source. */
  readonly failures = new Map<string, Problem>();

  constructor(
    readonly tenant: Tenant,
    readonly row: Row,
    readonly request: DsarRequest,
    readonly authority: Authority,
    readonly reach: Reach,
  ) {}

  progressIn(sourceId: string): Progress {
    return new Progress(this.tenant.id, this.request.id, sourceId);
  }

  async fail(sourceId: string, problem: Problem): Promise<void> {
    this.failures.set(sourceId, problem);
    await this.progressIn(sourceId).mark("failed", problem.message);
  }

  /** Runs `work` unless the source has failed or can't be searched. */
  async visit(
    { id, skipped }: { id: string; skipped?: string },
    work: (progress: Progress) => Promise<void>,
  ): Promise<void> {
    if (this.failures.has(id)) return;
    const progress = this.progressIn(id);
    try {
      if (!skipped) await work(progress);
      // An earlier attempt may have finished there, before the connector was switched off.
      else if ((await progress.read()).status !== "completed")
        await progress.mark("skipped", skipped);
    } catch (error) {
      if (!isProblem(error)) throw error;
      await this.fail(id, error);
    }
  }
}

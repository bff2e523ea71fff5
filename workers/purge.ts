import { remindOfDueRequests } from "@/lib/dsar/announce-request";
import { purgeExports } from "@/lib/dsar/purge-exports";
import { config } from "@/lib/platform/config";
import type { Job } from "@/lib/platform/jobs/run-jobs";
import { isProblem } from "@/lib/platform/problem";
import { PURGE_JOB, purgeTenant } from "@/lib/retention/purge-tenant";

export const purgeJob: Job = {
  kind: PURGE_JOB,
  everySeconds: () => config().PURGE_INTERVAL_SECONDS,
  async run(tenantId) {
    await remindOfDueRequests(tenantId);
    for (const purge of [purgeTenant, purgeExports]) {
      try {
        await purge(tenantId);
      } catch (error) {
        // A refusal has been reported, and trying again at once would change nothing.
        if (!isProblem(error) || error.status >= 500) throw error;
      }
    }
  },
};

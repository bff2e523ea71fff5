import { listUnsealedTenants } from "@/lib/platform/database/lookups";
import { withTenantSql } from "@/lib/platform/database/sql-scope";
import { isDatabaseUnavailable } from "@/lib/platform/database/unavailable";
import { log } from "@/lib/platform/log";
import { errorCode } from "@/lib/platform/operator-error";
import { isProblem } from "@/lib/platform/problem";
import { reportCheck } from "./alarms";
import { sealLog } from "./seal-log";

const AT_ONCE = 3;
const PAUSE_AFTER_FAULT_MS = 30_000;
const PAUSE_WHILE_FULL_MS = 3000;

/** Seals the logs that have grown, a few at a time, so that one long seal holds up no other. */
export class Sealer {
  private readonly running = new Set<string>();
  private readonly pausedUntil = new Map<string, number>();
  private waiting: string[] = [];

  async sweep(): Promise<void> {
    const unsealed = new Set(await listUnsealedTenants());
    for (const [id, until] of this.pausedUntil) {
      if (until < performance.now() || !unsealed.has(id)) this.pausedUntil.delete(id);
    }
    const due = [...unsealed].filter((id) => !this.running.has(id) && !this.pausedUntil.has(id));
    this.waiting = [...new Set([...this.waiting, ...due])];
    this.startMore();
  }

  private startMore(): void {
    for (const tenantId of this.waiting.splice(0, AT_ONCE - this.running.size)) {
      this.running.add(tenantId);
      void sealLog(tenantId)
        .catch((error) => this.pause(tenantId, error))
        .finally(() => {
          this.running.delete(tenantId);
          this.startMore();
        });
    }
  }

  private async pause(tenantId: string, error: unknown): Promise<void> {
    if (isDatabaseUnavailable(error)) return;
    const isFull = isProblem(error) && error.code === "disk_full";
    const pauseMs = isFull ? PAUSE_WHILE_FULL_MS : PAUSE_AFTER_FAULT_MS;
    this.pausedUntil.set(tenantId, performance.now() + pauseMs);
    if (isProblem(error)) return;
    log.error("Sealing failed", { tenantId, error });
    const detail = `Sealing fails (${errorCode(error) ?? "see the server's log"}). Check that CHECKPOINT_DIR can be written.`;
    await withTenantSql(tenantId, (scope) => reportCheck(scope, "sealer", { detail })).catch(
      () => {},
    );
  }
}

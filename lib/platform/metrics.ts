import { Counter, Gauge, Registry } from "prom-client";
import { parseCheckpoint } from "@/lib/ledger/checkpoint";
import { CAUSES } from "./alarms";
import { deploymentClockAlarms } from "./clock/alarms";
import { type ClockReading, readClocks } from "./clock/reading";
import { readSealWait } from "./clock/seal-wait";
import { listCheckStates, listLogStates, listQueueStates } from "./database/deployment-state";
import { withTenantSql } from "./database/sql-scope";
import { isDatabaseUnavailable } from "./database/unavailable";
import { DISKS, diskAlarms, diskState } from "./disks";
import { countDroppedLines } from "./output";
import { singleton } from "./singleton";

// Every label has a few values that Kairn's own code chooses. None names a tenant or a person.

function counter(name: string, help: string, label: string): Counter {
  return singleton(name, () => new Counter({ name, help, labelNames: [label], registers: [] }));
}

const ingested = counter(
  "kairn_ingested_events_total",
  "Events that this process has stored",
  "source",
);
const responses = counter("kairn_http_responses_total", "Answers of this process", "status");

/** Call it after the commit. `source` must come from a fixed set. */
export function countIngested(source: string, count: number): void {
  ingested.inc({ source }, count);
}

export function countResponse(status: number): void {
  responses.inc({ status });
}

/** One scrape. Its gauges are its own, so that none outlives the reading that it came from. */
class Scrape extends Registry {
  set(name: string, help: string, value: number, labels: Record<string, string> = {}): void {
    const gauge =
      (this.getSingleMetric(name) as Gauge | undefined) ??
      new Gauge({ name, help, labelNames: Object.keys(labels), registers: [this] });
    gauge.set(labels, value);
  }
}

/** Returns how many logs there are. */
async function readSealing(scrape: Scrape): Promise<number> {
  const logs = await listLogStates();
  const now = Date.now();
  let [appended, unsealed, lagMs] = [0, 0, 0];
  for (const { tenantId, size, note, signedAt } of logs) {
    const sealed = parseCheckpoint(note ?? "")?.size ?? 0;
    appended += size;
    unsealed += Math.max(0, size - sealed);
    // An entry is younger than the checkpoint that it follows, which spares asking most logs.
    const signedAgo = now - Number(signedAt);
    if (size <= sealed || (signedAgo >= 0 && signedAgo <= lagMs)) continue;
    const waitedMs = await withTenantSql(tenantId, (scope) => readSealWait(scope, sealed));
    lagMs = Math.max(lagMs, waitedMs ?? 0);
  }
  scrape.set("kairn_appended_entries", "Entries ever appended to the present logs", appended);
  scrape.set("kairn_unsealed_entries", "Entries that no checkpoint covers", unsealed);
  scrape.set("kairn_seal_lag_seconds", "Age of the oldest unsealed entry", lagMs / 1000);
  return logs.length;
}

async function readQueue(scrape: Scrape): Promise<void> {
  for (const { kind, due, running, waitSeconds } of await listQueueStates()) {
    scrape.set("kairn_queue_depth", "Jobs that are due and wait for a worker", due, { kind });
    scrape.set("kairn_jobs_running", "Jobs that a worker holds", running, { kind });
    scrape.set("kairn_queue_wait_seconds", "Longest wait of a due job", waitSeconds, { kind });
  }
}

const ALARMS_HELP = "Logs with this alarm raised, or alarms about the clock or a disk";

async function readChecks(scrape: Scrape, logs: number): Promise<void> {
  const checks = new Map((await listCheckStates()).map((check) => [check.checker, check]));
  for (const checker of ["verification", "sealer", "retention"]) {
    const raised = checks.get(checker)?.failed ?? 0;
    scrape.set("kairn_alarms", ALARMS_HELP, raised, { checker });
  }
  const { passed = 0, failed = 0, ageSeconds = 0 } = checks.get("verification") ?? {};
  const unverified = Math.max(0, logs - passed - failed);
  for (const [state, count] of Object.entries({ intact: passed, broken: failed, unverified })) {
    scrape.set("kairn_logs", "Logs by their last verification", count, { state });
  }
  scrape.set("kairn_verification_age_seconds", "Age of the oldest last verdict", ageSeconds);
}

/** Without `clocks`, since the database is away, only the disks are known. */
function readDeployment(scrape: Scrape, clocks: ClockReading | undefined): void {
  const alarms = [...diskAlarms(), ...(clocks ? deploymentClockAlarms(clocks) : [])];
  for (const checker of clocks ? ["disk", "clock"] : ["disk"]) {
    const raised = alarms.filter((alarm) => alarm.checker === checker).length;
    scrape.set("kairn_alarms", ALARMS_HELP, raised, { checker });
  }
  for (const cause of CAUSES) {
    const raised = alarms.some((alarm) => alarm.cause === cause);
    scrape.set("kairn_deployment_alarms", "Whether this alarm is raised", Number(raised), {
      cause,
    });
  }
  for (const disk of DISKS) {
    const { freeBytes } = diskState(disk);
    if (freeBytes !== undefined)
      scrape.set("kairn_disk_free_bytes", "Room left", freeBytes, { disk });
  }
  if (!clocks) return;
  const skewSeconds = (clocks.kairn - clocks.database) / 1000;
  scrape.set("kairn_clock_skew_seconds", "This process's clock minus the database's", skewSeconds);
}

function readDroppedLines(scrape: Scrape): void {
  const help = "Log lines that this process could not write";
  new Counter({ name: "kairn_log_lines_dropped_total", help, registers: [scrape] }).inc(
    countDroppedLines(),
  );
}

/** In Prometheus's text format. While the database is away, it has this process's figures only. */
export async function reportMetrics(): Promise<Response> {
  const scrape = new Scrape();
  let isUp = true;
  let clocks: ClockReading | undefined;
  try {
    clocks = await readClocks();
    const logs = await readSealing(scrape);
    await readQueue(scrape);
    await readChecks(scrape, logs);
  } catch (error) {
    if (!isDatabaseUnavailable(error)) throw error;
    isUp = false;
  }
  scrape.set("kairn_database_up", "Whether the database answered this scrape", Number(isUp));
  scrape.set("process_resident_memory_bytes", "Memory of this process", process.memoryUsage.rss());
  readDeployment(scrape, clocks);
  readDroppedLines(scrape);
  scrape.registerMetric(ingested);
  scrape.registerMetric(responses);
  return new Response(await scrape.metrics(), { headers: { "Content-Type": scrape.contentType } });
}

import {
  type DueJob,
  listDueJobs,
  listStrandedJobs,
  listUnscheduledTenants,
} from "../database/lookups";
import { withTenantSql } from "../database/sql-scope";
import { isDatabaseFull } from "../database/unavailable";
import { log } from "../log";
import { isProblem } from "../problem";
import { repeat } from "../repeat";
import { enqueueJob, JobLease, LEASE_SECONDS, nudges, recallJob } from "./job-table";
import { CONCURRENCY, type JobKey, listenForJobs, wakeWorker } from "./queue";

export type Job = {
  kind: string;
  /** Set for a job that every tenant gets, again and again. */
  everySeconds?: () => number;
  /**
   * Set for a job that spends its time waiting for another system. It is started by `nudgeJob`,
   * and runs beside the queue's slots, so that neither kind of job holds up the other.
   */
  waits?: true;
  /** Set for a job whose own output may be what fills the database's disk. It doesn't wait for room. */
  storesFiles?: true;
  /** It may run twice, also at the same time. What it throws is retried. It may return a `Pause`. */
  run(tenantId: string, subject: string): Promise<unknown>;
  /** Runs in place of one more attempt. */
  giveUp?(tenantId: string, subject: string): Promise<unknown>;
};

/** The job isn't done, and goes on after so many seconds. That counts as no failed attempt. */
export class Pause {
  constructor(readonly seconds: number) {}
}

const MAX_ATTEMPTS = 5;
const LONGEST_PAUSE_SECONDS = 3600;
const ROOM_PAUSE_SECONDS = 5;
const MAX_WAITING = 250;
const SWEEP_MS = 2000;

/** Such a failure is not the job's own, and counts as no attempt. */
function lacksRoom(job: Job, error: unknown): boolean {
  if (isProblem(error)) return error.code === "disk_full";
  return !job.storesFiles && isDatabaseFull(error);
}

async function attempt(job: Job, { tenantId, subject }: JobKey, lease: JobLease): Promise<void> {
  const heartbeat = setInterval(() => lease.renew().catch(() => {}), (LEASE_SECONDS * 1000) / 4);
  try {
    const end = await (lease.attempts > MAX_ATTEMPTS ? job.giveUp : job.run)?.(tenantId, subject);
    const pause =
      end instanceof Pause ? Math.min(end.seconds, LONGEST_PAUSE_SECONDS) : job.everySeconds?.();
    await (pause === undefined ? lease.finish() : lease.release(pause, 0));
  } catch (error) {
    if (lacksRoom(job, error)) return await lease.release(ROOM_PAUSE_SECONDS, lease.attempts - 1);
    log.error("A job failed", {
      kind: job.kind,
      tenantId,
      subject,
      attempt: lease.attempts,
      error,
    });
    await lease.release(2 ** Math.min(lease.attempts - 1, 8), lease.attempts);
  } finally {
    clearInterval(heartbeat);
  }
}

async function schedule(jobs: Job[]): Promise<void> {
  const once = jobs.filter((job) => !job.everySeconds).map((job) => job.kind);
  for (const job of await listStrandedJobs(once, LONGEST_PAUSE_SECONDS)) await recallJob(job);
  for (const { kind, everySeconds } of jobs) {
    if (!everySeconds) continue;
    for (const tenantId of await listUnscheduledTenants(kind, everySeconds())) {
      await withTenantSql(tenantId, (scope) => enqueueJob(scope, kind, "", everySeconds()));
    }
  }
}

/** Works on jobs until the returned function is called. That hands unfinished ones back. */
export function runJobs(jobs: Job[]): () => Promise<void> {
  const held = new Set<JobLease>();
  const running = { inSlots: 0, waiting: 0 };
  let waking = false;
  const jobOf = (key: JobKey): Job | undefined => jobs.find(({ kind }) => kind === key.kind);

  async function work(key: JobKey): Promise<void> {
    const job = jobOf(key);
    if (!job || (job.waits && running.waiting >= MAX_WAITING)) return;
    const lane = job.waits ? "waiting" : "inSlots";
    running[lane] += 1;
    try {
      const lease = await JobLease.take(key);
      if (!lease) return;
      held.add(lease);
      await attempt(job, key, lease).finally(() => held.delete(lease));
    } finally {
      running[lane] -= 1;
    }
  }

  const report = (error: unknown): void => log.debug("A job was not started", { error });
  const start = (key: JobKey): void => void work(key).catch(report);

  async function wakeAll(due: DueJob[]): Promise<void> {
    if (waking) return;
    waking = true;
    try {
      for (const job of due) await wakeWorker(job);
    } finally {
      waking = false;
    }
  }

  async function sweep(): Promise<void> {
    const due = await listDueJobs();
    due.filter((job) => jobOf(job)?.waits).forEach(start);
    const queued = due.filter((job) => !jobOf(job)?.waits);
    wakeAll(queued).catch(report);
    // The queue may be away, as Redis can be and as BullMQ's PostgreSQL backend is behind PgBouncer.
    const unanswered = queued.filter(({ waitedMs }) => waitedMs > SWEEP_MS);
    unanswered.slice(0, Math.max(0, CONCURRENCY - running.inSlots)).forEach(start);
  }

  nudges.on("due", start);
  const stopListening = listenForJobs(work);
  const stopScheduling = repeat("Scheduling jobs", SWEEP_MS, () => schedule(jobs));
  const stopSweeping = repeat("Sweeping for jobs", SWEEP_MS, sweep);
  return async () => {
    nudges.off("due", start);
    stopScheduling();
    stopSweeping();
    stopListening();
    await Promise.allSettled([...held].map((lease) => lease.release(0, lease.attempts - 1)));
  };
}

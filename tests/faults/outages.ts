import { setTimeout as sleep } from "node:timers/promises";
import { Redis } from "ioredis";
import pg from "pg";
import { expect, it, onTestFinished } from "vitest";
import { someEvents } from "../support/kairn";
import { eventually } from "../support/processes";
import { startRedis } from "../support/services";
import { startLoad } from "./load";
import { startUpload } from "./upload";

const [event] = someEvents(1);
const TEN_THEN_REFUSED = [...Array(10).fill(200), 429, 429];

/** The statuses of twelve direct exports, of which ten a minute are allowed, sent in turn. */
async function exportTwelveTimes(webs) {
  const statuses = [];
  for (let at = 0; at < 12; at += 1) {
    statuses.push((await webs[at % webs.length].get("/audit-export?limit=1")).status);
  }
  return statuses;
}

export function outages(cluster) {
  const accepted = [];

  async function unfinishedJobs(condition = "true") {
    const [{ done, excused }] = await cluster.sql(
      `SELECT count(*) FILTER (WHERE status = 'completed')::int AS done,
              count(*) FILTER (WHERE status <> 'completed' AND NOT (${condition}))::int AS excused
       FROM compliance_exports e WHERE id = ANY($1)`,
      [accepted],
    );
    return accepted.length - done - excused;
  }

  /** A job whose worker was cut off comes due when its lease ends. The last test waits for those. */
  const NOT_LEASED = "NOT EXISTS (SELECT FROM jobs WHERE subject = e.id AND lease IS NOT NULL)";

  async function expectNoHarm(load) {
    await cluster.healthy();
    accepted.push(...(await load.check()));
    const [tenant] = load.tenants;
    expect(await exportTwelveTimes(tenant.via)).toEqual(TEN_THEN_REFUSED);
    expect((await tenant.finishedExport({ format: "raw" })).status).toBe("completed");
    await eventually(async () => (await unfinishedJobs(NOT_LEASED)) === 0);
  }

  /** Every kind of request: a shared commit, a transaction, and a look-up alone. */
  async function expectUnavailable(tenant) {
    const answers = await Promise.all([
      ...tenant.via.flatMap((web) => [web.post("/audit-logs", event), web.get("/audit-logs")]),
      ...cluster.urls.map((url) => fetch(`${url}/api/health`)),
    ]);
    expect(answers.map(({ status, headers }) => [status, headers.get("retry-after")])).toEqual(
      answers.map(() => [503, "2"]),
    );
    expect(await cluster.metrics()).toContain("\nkairn_database_up 0\n");
    expect(await cluster.workerHealth()).toEqual([503, 503]);
  }

  /** Holds a lock until the returned function is called. */
  async function holdLock(statement) {
    const holder = new pg.Client(cluster.database.ownerUrl);
    await holder.connect();
    onTestFinished(() => holder.end());
    await holder.query(`BEGIN; ${statement}`);
    return () => holder.query("ROLLBACK");
  }

  /** The names of the processes whose query of this kind waits for a lock. */
  async function blocked(pattern) {
    const rows = await cluster.sql(
      "SELECT application_name FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND query ~ $1",
      [pattern],
    );
    return new Set(rows.map((row) => row.application_name));
  }

  it("loses nothing when both workers are killed, one of them in the middle of a job", async () => {
    const load = await startLoad(cluster);
    const [tenant] = load.tenants;
    const unlock = await holdLock("LOCK export_chunks IN EXCLUSIVE MODE");
    accepted.push((await tenant.ok("POST", "/compliance/exports", { format: "raw" })).id);
    await eventually(async () => (await blocked("export_chunks")).size > 0);
    await Promise.all(cluster.workers.map((worker) => worker.kill("SIGKILL")));
    await unlock();
    await load.progress();
    await Promise.all([cluster.startWorker(0), cluster.startWorker(1)]);
    await expectNoHarm(load);
  });

  it("loses nothing when a web process is killed, and the other serves alone", async () => {
    const load = await startLoad(cluster);
    await cluster.webs[0].kill("SIGKILL");
    await load.progress();
    await cluster.startWeb(0);
    await expectNoHarm(load);
  });

  it("finishes the requests under way at SIGTERM, and takes no new ones", async () => {
    const load = await startLoad(cluster);
    const tenant = await cluster.tenant();
    const body = JSON.stringify(event);
    const arriving = await startUpload(cluster.urls[1], "/audit-logs", tenant, body.length);
    const unlock = await holdLock(
      `SELECT FROM audit_heads WHERE tenant_id = '${tenant.id}' FOR UPDATE`,
    );
    const committing = tenant.via[1].post("/audit-logs", event);
    await eventually(async () => {
      const waiting = await cluster.sql(
        `SELECT FROM pg_stat_activity a, unnest(pg_blocking_pids(a.pid)) holder
         JOIN pg_stat_activity b ON b.pid = holder WHERE b.application_name = ''`,
      );
      return waiting.length > 0;
    });

    const ended = cluster.webs[1].kill("SIGTERM");
    const isRefused = (error) => error.cause?.code === "ECONNREFUSED";
    await eventually(() => fetch(`${cluster.urls[1]}/api/health`).then(() => false, isRefused));
    await unlock();
    arriving.request.end(body);
    expect([(await committing).status, (await arriving.answer).status]).toEqual([201, 201]);
    expect((await ended).code).toBe(0);
    expect(await tenant.logs("source=api")).toHaveLength(2);
    await cluster.startWeb(1);
    await expectNoHarm(load);
  });

  it("loses nothing when PostgreSQL is killed, and answers 503 until it is back", async () => {
    const load = await startLoad(cluster);
    await cluster.killDatabase();
    await expectUnavailable(load.tenants[0]);
    await cluster.proxy.restore();
    await expectNoHarm(load);
  });

  it("answers 503 when the database hangs, and from then on without asking it", async () => {
    const load = await startLoad(cluster);
    cluster.proxy.freeze();
    onTestFinished(cluster.proxy.restore);
    await expectUnavailable(load.tenants[0]);
    for (const { output } of cluster.webs) {
      await eventually(() => output.stderr.includes("requests get 503 until it does"));
    }
    const { body } = await load.tenants[0].get("/audit-logs");
    await eventually(() => cluster.webs[0].output.stderr.includes(body.requestId));
    expect(cluster.webs[0].output.stderr).toMatch(
      new RegExp(`${body.requestId}.*since the database doesn't answer`),
    );
    await cluster.proxy.restore();
    await expectNoHarm(load);
  });

  it.each([
    ["before", 0],
    ["after", 1],
  ])("stores an event once when the connection is cut %s its commit", async (moment, stored) => {
    const load = await startLoad(cluster);
    const tenant = await cluster.tenant();
    const marked = { ...event, id: `cut-${moment}` };
    let cut = cluster.proxy.cutCommit(moment, marked.id);
    expect((await tenant.post("/audit-logs", marked)).status).toBe(503);
    await cut;
    expect(await tenant.logs("source=api")).toHaveLength(stored);
    expect(await tenant.via[1].send(marked)).toMatchObject([{ duplicate: stored === 1 }]);
    expect(await tenant.logs("source=api")).toHaveLength(1);

    // A change and its entry share their fate.
    cut = cluster.proxy.cutCommit(moment, "cut-key");
    expect((await tenant.post("/api-keys", { name: "cut-key" })).status).toBe(503);
    await cut;
    expect(
      await cluster.sql("SELECT FROM api_keys WHERE tenant_id = $1 AND name = 'cut-key'", [
        tenant.id,
      ]),
    ).toHaveLength(stored);
    expect(await tenant.logs("entityType=api_key")).toHaveLength(1 + stored);
    expect((await tenant.verify()).intact).toBe(true);
    await expectNoHarm(load);
  });

  it("keeps 500 refusals through an outage, and counts the rest once", async () => {
    const tenant = await cluster.tenant();
    // One key's refusals are recorded 60 times a minute at most.
    const keys = await Promise.all(Array.from({ length: 10 }, () => tenant.key(["write"])));
    await Promise.all(keys.map(({ id }) => tenant.ok("DELETE", `/api-keys/${id}`)));
    // With no database at all a key can't be looked up, so nobody is refused. This is the state
    // between, as on a standby.
    await cluster.sql(
      `CREATE FUNCTION read_only() RETURNS trigger LANGUAGE plpgsql
         AS $$ BEGIN RAISE read_only_sql_transaction; END $$;
       CREATE TRIGGER read_only BEFORE INSERT ON audit_logs EXECUTE FUNCTION read_only()`,
    );
    await Promise.all(
      keys.map(async (key) => {
        for (let at = 0; at < 52; at += 1) expect((await key.get("/me")).status).toBe(403);
      }),
    );
    cluster.proxy.refuse();
    await cluster.sql("DROP FUNCTION read_only CASCADE");
    await expectUnavailable(tenant);

    // The flush takes effect, but the process doesn't hear so, and flushes again.
    const cut = cluster.proxy.cutCommit("after", "audit.dropped");
    await cluster.proxy.restore();
    await cut;
    await cluster.healthy();
    // Tenants are flushed in turn, so a later one's refusal shows that the retry is over.
    const later = await cluster.tenant();
    await (await later.key(["write"])).get("/audit-logs");
    await eventually(
      async () =>
        (await later.logs("source=platform&entityType=route")).length +
        (await later.logs("action=audit.dropped")).length,
    );
    expect((await tenant.read("/audit-logs?outcome=denied")).total).toBe(500);
    expect(await tenant.logs("action=audit.dropped")).toMatchObject([
      { metadata: { dropped: 20 } },
    ]);
    expect((await tenant.verify()).intact).toBe(true);
  });

  it("runs jobs and limits requests while Redis is down, and shares limits again after", async () => {
    const load = await startLoad(cluster);
    const [, tenant] = load.tenants;
    await cluster.redis.stop();
    expect(await exportTwelveTimes([tenant])).toEqual(TEN_THEN_REFUSED);
    expect((await tenant.finishedExport({ format: "raw" })).status).toBe("completed");
    cluster.redis = await startRedis(cluster.redis.port);
    for (const { output } of cluster.webs) {
      await eventually(() => output.stderr.includes("Redis is back"));
    }
    // A process has several connections, and each tries again every second.
    await sleep(1100);
    await expectNoHarm(load);
  });

  it("forgets no job and no limit when Redis is flushed", async () => {
    const load = await startLoad(cluster);
    const [, tenant] = load.tenants;
    const redis = new Redis(cluster.redis.url);
    onTestFinished(() => redis.disconnect());
    expect(await exportTwelveTimes([tenant])).toEqual(TEN_THEN_REFUSED);
    const idle = await cluster.tenant();
    // The workers stand still, so that the call to this job is flushed unheard.
    for (const { pid } of cluster.workers) process.kill(pid, "SIGSTOP");
    try {
      accepted.push((await idle.ok("POST", "/compliance/exports", { format: "raw" })).id);
      await eventually(async () => (await redis.keys("*:job-*")).length > 0);
      await redis.flushall();
    } finally {
      for (const { pid } of cluster.workers) process.kill(pid, "SIGCONT");
    }
    expect((await tenant.get("/audit-export")).status).toBe(429);
    await expectNoHarm(load);
  });

  it("has finished every job that it accepted, and sealed every log", async () => {
    await eventually(async () => (await unfinishedJobs()) === 0);
    await eventually(async () => (await cluster.metrics()).includes("kairn_unsealed_entries 0\n"));
    for (const { id } of await cluster.sql("SELECT tenant_id AS id FROM tenants")) {
      expect((await cluster.operator(id).read("/audit-logs/verify")).intact).toBe(true);
    }
  });
}

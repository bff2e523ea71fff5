import { setTimeout as sleep } from "node:timers/promises";
import { afterEach, expect, it, onTestFinished, vi } from "vitest";
import { RateLimiter } from "@/lib/platform/rate-limit";
import { connectRedis } from "@/lib/platform/redis";
import { generateSecrets } from "@/lib/platform/secrets";
import { causes, health, scrape } from "../support/alarms";
import { bearer, client, signIn } from "../support/client";
import { wrongClock } from "../support/clocks";
import { connect, PASSWORD, someEvents, spareDatabase } from "../support/kairn";
import { ownServer } from "../support/own-server";
import { backThen, DAY } from "../support/past";
import { eventually, spawnKairn } from "../support/processes";
import { hasRedis, startRedis } from "../support/services";
import { asSuperuser } from "../support/superuser";

const kairn = await connect("live");
afterEach(() => vi.useRealTimers());

const daysOff = (time) => Math.round(Math.abs(Date.parse(time) - Date.now()) / DAY);

async function serverWithClock(days, more = {}) {
  const clock = await wrongClock(days);
  const env = { ...generateSecrets(), DATABASE_URL: await spareDatabase(), ...more };
  const server = await ownServer({ env: { ...env, ...clock.env } });
  return { clock, env, server, sql: (text) => asSuperuser(env.DATABASE_URL, text) };
}

it("dates events truly once the clock is right again, names the cause, and sees a stalled sealer", async () => {
  const { clock, env, server, sql } = await serverWithClock(0, { WORKER_MODE: "external" });
  const [tenant, untouched] = [await server.tenant(), await server.tenant("Untouched")];
  await clock.shift(365);
  const [ahead] = await tenant.send(someEvents(1));
  await tenant.seal();
  await tenant.verify();
  await clock.shift(0);

  const [later] = await tenant.send(someEvents(1, { action: "later" }));
  expect(later.timestamp >= ahead.timestamp).toBe(true);
  const yesterday = new Date(Date.now() - DAY).toISOString();
  const tomorrow = new Date(Date.now() + DAY).toISOString();
  expect(await tenant.logs(`action=later&startDate=${yesterday}&endDate=${tomorrow}`)).toHaveLength(
    1,
  );

  await expect.poll(() => causes(tenant), { timeout: 20_000 }).toEqual(["log_ahead_of_clock"]);
  expect(await causes(untouched)).toEqual([]);
  await eventually(() =>
    server.output.stderr.includes("ALARM: the audit log is dated ahead of the clock"),
  );
  expect(await health(server.url)).toMatchObject({
    http: 200,
    alarms: [{ cause: "log_ahead_of_clock" }],
  });
  expect((await server.run(["status"])).stdout).toContain("ALARM: The audit log is dated ahead");

  await untouched.seal();
  const metrics = await scrape(server.url, env);
  expect(metrics['kairn_alarms{checker="clock"}']).toBe(1);
  for (const age of [metrics.kairn_seal_lag_seconds, metrics.kairn_verification_age_seconds]) {
    expect(age).toBeGreaterThan(0);
    expect(age).toBeLessThan(180);
  }
  // In place of a wait. A later entry must not restart it.
  await sql("UPDATE audit_heads SET waiting_since = waiting_since - interval '5 minutes'");
  await tenant.send(someEvents(1));
  expect((await scrape(server.url, env)).kairn_seal_lag_seconds).toBeGreaterThan(300);
  const checkers = async () =>
    (await tenant.read("/audit/status")).alarms.map((one) => one.checker);
  expect(await checkers()).toEqual(["sealer", "clock"]);
  await tenant.seal();
  await tenant.send(someEvents(1));
  expect(await checkers()).toEqual(["clock"]);

  expect((await server.json("accept-clock")).accepted).toEqual(["log_ahead_of_clock"]);
  await tenant.send(someEvents(1));
  expect([await causes(tenant), await health(server.url)]).toEqual([
    [],
    { http: 200, status: "ok" },
  ]);
  expect((await tenant.verify()).intact).toBe(true);
  expect((await server.json("accept-clock")).accepted).toEqual([]);
});

it("lets no credential or stored copy from next year last a year, and no expired key come back", async () => {
  const { clock, server, sql } = await serverWithClock(0);
  const tenant = await server.tenant();
  const setUp = ({ setupUrl }) =>
    client(server.url).post("/setup", {
      token: new URL(setupUrl).searchParams.get("token"),
      name: "Admin",
      email: "admin@example.com",
      password: PASSWORD,
    });
  expect((await setUp(tenant)).status).toBe(201);
  const { clientId, clientSecret } = await tenant.ok("POST", "/oauth/clients", {
    name: "c",
    scopes: ["read-only"],
  });
  const key = await tenant.key(["read-only"], {
    expiresAt: new Date(Date.now() + DAY).toISOString(),
  });

  await clock.shift(365);
  const session = await signIn(server.url, { email: "admin@example.com", password: PASSWORD });
  const form = `grant_type=client_credentials&client_id=${clientId}&client_secret=${clientSecret}`;
  const issued = await client(server.url).post("/oauth/token", form, {
    "Content-Type": "application/x-www-form-urlencoded",
  });
  const token = bearer(server.url, issued.body.access_token);
  await tenant.ok("POST", "/invitations", { email: "new@example.com", role: "admin" });
  const { id } = await tenant.finishedExport({ format: "raw" });
  const unclaimed = await server.tenant("Unclaimed");
  const statuses = async () => [(await session.get("/me")).status, (await token.get("/me")).status];
  expect([await statuses(), (await key.get("/me")).status]).toEqual([[200, 200], 403]);

  await clock.shift(0);
  expect([await statuses(), (await setUp(unclaimed)).status]).toEqual([[403, 403], 403]);
  await eventually(
    async () => daysOff((await tenant.read(`/compliance/exports/${id}`)).expires_at) === 7,
  );
  const left =
    "SELECT FROM sessions UNION ALL SELECT FROM oauth_tokens UNION ALL SELECT FROM account_links";
  expect(await sql(left)).toEqual([]);

  await sql(
    "UPDATE api_keys SET expires_at = now() - interval '1 day' WHERE expires_at IS NOT NULL",
  );
  await clock.shift(-365);
  await eventually(() => server.output.stderr.includes("365 days behind"));
  expect((await key.get("/me")).body.detail).toBe("The API key has expired.");
});

it("tells every process of a worker whose clock is wrong, until that is mended", async () => {
  const { env, server } = await serverWithClock(0, {
    WORKER_MODE: "external",
    PURGE_INTERVAL_SECONDS: "1",
  });
  const tenant = await server.tenant();
  await tenant.ok("POST", "/interactions", {
    records: [100, 1].map((days) => ({
      customerId: "c",
      type: "call",
      occurredAt: new Date(Date.now() - days * DAY).toISOString(),
    })),
  });
  await tenant.ok("POST", "/admin/retention-configs", {
    dataClass: "interactions",
    retentionDays: 90,
  });
  const clock = await wrongClock(365);
  const worker = spawnKairn(["worker"], { folder: server.folder, env: { ...env, ...clock.env } });
  onTestFinished(() => worker.kill());
  await eventually(async () => (await tenant.read("/interactions")).total < 2);
  expect((await tenant.read("/interactions")).total).toBe(1);
  expect(await causes(tenant)).toContain("clocks_disagree");
  expect(await server.run(["accept-clock"])).toMatchObject({
    stdout: expect.stringContaining("another Kairn process"),
  });
  await clock.shift(0);
  await eventually(async () => !(await causes(tenant)).includes("clocks_disagree"));
});

it("runs a job whose lease or pause was dated next year", async () => {
  const tenant = await kairn.tenant();
  await tenant.sql(
    `INSERT INTO jobs (tenant_id, kind, subject, run_at, lease) VALUES
       ($1, 'export', 'paused', now() + interval '1 year', NULL),
       ($1, 'export', 'leased', now() + interval '1 year', 'of a worker that is gone'),
       ($1, 'export', 'waiting', now() + interval '30 minutes', NULL)`,
  );
  const later = () =>
    tenant.sql(
      `SELECT subject FROM jobs WHERE tenant_id = $1 AND kind = 'export' AND run_at > now() + interval '20 seconds'`,
    );
  await expect.poll(later, { timeout: 20_000 }).toEqual([{ subject: "waiting" }]);
});

it("holds a rate limit for one window after the clock goes back, and not for a year", async () => {
  const limiter = new RateLimiter();
  const take = async () => (await limiter.take("k", { limit: 1, seconds: 60 })).waitMs;
  await backThen(-365, take);
  expect(await take()).toBe(60_000);
  expect(await backThen(-0.001, take)).toBe(0);
});

it.runIf(hasRedis)("does so in Redis too", async () => {
  const server = await startRedis();
  onTestFinished(server.stop);
  const redis = connectRedis(server.url);
  onTestFinished(() => redis.disconnect());
  await eventually(() => redis.status === "ready");
  await redis.zadd("kairn:rate:k", Date.now() + 365 * DAY, "hit");
  const take = async () =>
    (await new RateLimiter(redis).take("k", { limit: 1, seconds: 1 })).waitMs;
  expect(await take()).toBe(1000);
  await sleep(1100);
  expect(await take()).toBe(0);
});

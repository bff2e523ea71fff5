import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { expect, it } from "vitest";
import { generateSecrets } from "@/lib/platform/secrets";
import { causes } from "../support/alarms";
import { bearer } from "../support/client";
import { hasFaketime, wrongClock } from "../support/clocks";
import { someEvents, spareDatabase, tenantClient } from "../support/kairn";
import { ownServer, testFolder } from "../support/own-server";
import { daysAgo } from "../support/past";
import { fileSource, runPipeline } from "../support/pipelines";
import { eventually, runKairn } from "../support/processes";
import { asSuperuser } from "../support/superuser";
import { testReceiver } from "../support/test-receiver";

const secrets = generateSecrets();
const withFaketime = it.runIf(hasFaketime());

/** Five fresh entries and two interactions, of which one is due, under policies of 90 days. */
async function fill(tenant) {
  await tenant.send(someEvents(5));
  const records = [100, 1].map((days) => ({
    customerId: "c",
    type: "call",
    occurredAt: daysAgo(days),
  }));
  await tenant.ok("POST", "/interactions", { records });
  for (const dataClass of ["audit", "interactions"]) {
    await tenant.ok("POST", "/admin/retention-configs", { dataClass, retentionDays: 90 });
  }
}

const kept = async (tenant) => ({
  entries: (await tenant.logs("source=api")).length,
  interactions: (await tenant.read("/interactions")).total,
});

async function purge({ url }, { CRON_SECRET } = secrets) {
  await bearer(url, CRON_SECRET).read("/cron/dsar-purge");
  return (await bearer(url, CRON_SECRET).read("/cron/retention-purge")).purged;
}

async function due(tenant) {
  const { classes } = await tenant.read("/audit/retention/report");
  return Object.fromEntries(classes.map((one) => [one.data_class, one.due]));
}

/** Has every recurring job run once more. */
async function runJobs(databaseUrl) {
  const recurring = "subject = '' AND lease IS NULL";
  const count = async (where) =>
    (await asSuperuser(databaseUrl, `SELECT FROM jobs WHERE ${where}`)).length;
  await eventually(async () => (await count(recurring)) >= 5);
  await asSuperuser(databaseUrl, `UPDATE jobs SET run_at = now() WHERE ${recurring}`);
  await eventually(
    async () => (await count("subject = '' AND (lease IS NOT NULL OR run_at <= now())")) === 0,
  );
}

it("goes by the database's clock while Kairn's is a year ahead, and by Kairn's once that is accepted", async () => {
  const clock = await wrongClock(0);
  const env = { ...secrets, ...clock.env, DATABASE_URL: await spareDatabase() };
  const server = await ownServer({ env });
  const tenant = await server.tenant();
  await fill(tenant);
  const exported = await tenant.finishedExport({ format: "raw" });
  const run = await runPipeline(tenant, await fileSource(tenant, "a,b\n1,2\n"));
  await asSuperuser(
    env.DATABASE_URL,
    "INSERT INTO narratives VALUES ($1, 't', 'agent', 'm', 'h', '', now() + interval '7 days')",
    [tenant.id],
  );
  const copies = async () => [
    (await tenant.get(`/compliance/exports/${exported.id}/download`)).status === 200,
    (await tenant.get(`/pipelines/runs/${run.id}/download`)).status === 200,
    (await asSuperuser(env.DATABASE_URL, "SELECT FROM pipeline_uploads")).length > 0,
    (await asSuperuser(env.DATABASE_URL, "SELECT FROM narratives")).length > 0,
  ];

  await clock.shift(365);
  expect(await due(tenant)).toMatchObject({ audit: 0, interactions: 1 });
  expect(
    (await tenant.read("/audit/retention/preview?data_class=audit&retention_days=1")).due,
  ).toBe(0);
  expect(await purge(server)).toMatchObject({ audit: 0, interactions: 1 });
  await runJobs(env.DATABASE_URL);
  expect(await kept(tenant)).toEqual({ entries: 5, interactions: 1 });
  expect(await copies()).toEqual([true, true, true, true]);
  expect(await causes(tenant)).toEqual(["clocks_disagree"]);
  await eventually(() =>
    /ALARM: Kairn's clock and the database's clock disagree/.test(server.output.stderr),
  );
  await clock.shift(0);
  await eventually(async () => !(await causes(tenant)).includes("clocks_disagree"));

  await clock.shift(400);
  expect((await server.json("accept-clock")).accepted).toEqual(["clocks_disagree"]);
  expect(await tenant.logs("entityType=clock")).toMatchObject([
    { action: "accept", userName: "operator", metadata: { causes: ["clocks_disagree"] } },
  ]);
  expect(await due(tenant)).toMatchObject({ interactions: 1 });
  await runJobs(env.DATABASE_URL);
  expect(await kept(tenant)).toEqual({ entries: 0, interactions: 0 });
  expect([await copies(), await causes(tenant)]).toEqual([[false, false, false, false], []]);
});

it("takes a month in which Kairn was off for a leap, until the operator accepts it", async () => {
  const env = { ...secrets, DATABASE_URL: await spareDatabase(), WORKER_MODE: "external" };
  const folder = await testFolder();
  const before = await ownServer({ folder, env });
  const { apiKey, ...early } = await before.tenant();
  await fill(early);
  await before.kill();
  await asSuperuser(
    env.DATABASE_URL,
    "UPDATE deployment SET clock_seen_at = now() - interval '30 days'",
  );

  const server = await ownServer({ folder, env });
  const tenant = tenantClient(server.url, apiKey);
  expect(await purge(server)).toMatchObject({ interactions: 0 });
  const [alarm] = (await tenant.read("/audit/status")).alarms;
  expect(alarm.detail).toMatch(/leapt ahead by 30 days.*Kairn was off.*kairn accept-clock/);
  expect((await server.run(["accept-clock"])).stdout).toContain("The clock is accepted");
  expect([await purge(server), await causes(tenant)]).toMatchObject([{ interactions: 1 }, []]);
});

withFaketime("removes nothing early when the embedded database's clock leaps too", async () => {
  const clock = await wrongClock(0, { database: true });
  const env = {
    ...secrets,
    ...clock.env,
    PURGE_INTERVAL_SECONDS: "1",
    OUTBOUND_ALLOWLIST: "127.0.0.1",
  };
  const folder = await testFolder();
  const first = await ownServer({ folder, env });
  const { apiKey, ...early } = await first.tenant();
  await fill(early);
  const receiver = await testReceiver();
  await early.ok("POST", "/webhooks", { url: receiver.url });
  const exported = await early.finishedExport({ format: "raw" });
  const backup = await first.json("backup");
  await first.kill();

  async function expectAllKept(server, expected) {
    const tenant = tenantClient(server.url, apiKey);
    await runJobs((await server.json("status")).databaseUrl);
    await purge(server);
    expect(await kept(tenant)).toEqual({ entries: 5, interactions: 1 });
    expect((await tenant.get(`/compliance/exports/${exported.id}/download`)).status).toBe(200);
    expect([existsSync(backup.file), await causes(tenant)]).toEqual([true, expected]);
    return tenant;
  }

  await clock.shift(365);
  const leapt = await ownServer({ folder, env });
  await expectAllKept(leapt, ["clock_leapt"]);
  expect((await leapt.json("backup")).expired).toEqual([]);
  expect(leapt.output.stderr).toContain("ALARM: the clock has leapt ahead");
  await leapt.kill();

  // Neither a restart nor the days that pass end it.
  await clock.shift(368);
  const server = await ownServer({ folder, env });
  const tenant = await expectAllKept(server, ["clock_leapt"]);

  await clock.shift(0);
  await expectAllKept(server, ["log_ahead_of_clock"]);
  await tenant.ok("POST", "/customers", { customerId: "after-the-leap" });
  const [{ id }] = await tenant.logs();
  await receiver.received(id);

  await clock.shift(380);
  expect((await server.json("accept-clock")).accepted).toEqual(["clock_leapt"]);
  await eventually(async () => (await kept(tenant)).entries === 0);
  expect((await server.json("backup")).expired).toEqual([backup.file]);
});

withFaketime("sees the leap in data that 0.1.0 stored, at the very first start", async () => {
  const dataSet = path.resolve(import.meta.dirname, "../data-sets/0.1.0");
  const { apiKey } = JSON.parse(await readFile(path.join(dataSet, "expected.json"), "utf8"));
  const clock = await wrongClock(3650, { database: true });
  const env = { ...clock.env, CRON_SECRET: secrets.CRON_SECRET, WORKER_MODE: "external" };
  const folder = await testFolder();
  const args = ["restore", path.join(dataSet, "kairn.backup"), "--allow-expired"];
  const restored = await runKairn(args, { folder, env });
  const server = await ownServer({ folder, env });
  const tenant = tenantClient(server.url, apiKey);
  expect(await purge(server)).toEqual({ audit: 0, decisions: 0, interactions: 0, metrics: 0 });
  expect(await causes(tenant)).toEqual(["clock_leapt"]);
  expect(restored.stdout).toContain("kairn accept-clock");
  await server.json("accept-clock");
  expect((await purge(server)).audit).toBeGreaterThan(0);
});

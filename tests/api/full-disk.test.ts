import { randomBytes } from "node:crypto";
import path from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { generateSecrets } from "@/lib/platform/secrets";
import { startProxy } from "../faults/proxy";
import { causes, health, scrape } from "../support/alarms";
import { someEvents, spareDatabase } from "../support/kairn";
import { ownServer } from "../support/own-server";
import { eventually } from "../support/processes";
import { canMount, smallDisk } from "../support/small-disk";
import { asSuperuser } from "../support/superuser";

const secrets = generateSecrets();
const withMount = it.runIf(canMount());

function expectFull({ status, body, headers }, disk) {
  expect([status, body.code, headers.has("retry-after")]).toEqual([503, "disk_full", true]);
  expect(body.detail).toContain(disk);
}

async function expectAlarm(server, cause, disk) {
  expect(await health(server.url)).toMatchObject({
    // A load balancer must go on sending events while they can be stored.
    ...(disk === "CHECKPOINT_DIR"
      ? { status: "degraded", http: 200 }
      : { code: "disk_full", http: 503 }),
    detail: expect.stringContaining(disk),
  });
  expect(await scrape(server.url, secrets)).toMatchObject({
    'kairn_alarms{checker="disk"}': 1,
    [`kairn_deployment_alarms{cause="${cause}"}`]: 1,
  });
  const { code, stdout } = await server.run(["status"]);
  expect([code, stdout]).toEqual([1, expect.stringMatching(/ALARM: .* is full/)]);
  await eventually(() => /"msg":"ALARM: [^"]* is full"/.test(server.output.stderr));
}

async function expectRecovery(server, tenant) {
  await eventually(async () => (await health(server.url)).status === "ok");
  await tenant.send(someEvents(1));
  await eventually(async () => (await tenant.read("/audit/status")).unsealed === 0);
  expect((await tenant.read("/audit/status")).alarms).toEqual([]);
  expect((await tenant.verify()).intact).toBe(true);
}

/** Sends events that don't compress until a batch is refused. */
async function sendUntilRefused(tenant, acknowledged) {
  for (let batch = 0; batch < 400; batch += 1) {
    const events = someEvents(25).map((event) => ({
      ...event,
      userName: randomBytes(90).toString("hex"),
      subjects: Array.from({ length: 40 }, () => randomBytes(90).toString("hex")),
    }));
    const answer = await tenant.post("/audit-logs", { events });
    if (answer.status !== 201) return answer;
    acknowledged.push(...answer.body.entries.map(({ id }) => id));
  }
  throw new Error("The disk never filled");
}

it("names a full disk that an outside database reports, and still answers reads", async () => {
  const url = new URL(await spareDatabase());
  const proxy = await startProxy(Number(url.port));
  onTestFinished(() => proxy.refuse());
  url.port = `${proxy.port}`;
  const env = { ...secrets, DATABASE_URL: url.href };
  const server = await ownServer({ env });
  const tenant = await server.tenant();
  await asSuperuser(
    env.DATABASE_URL,
    `CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$
       BEGIN RAISE disk_full USING MESSAGE = 'could not extend file'; END $$;
     CREATE TRIGGER no_room BEFORE INSERT ON audit_logs EXECUTE FUNCTION no_room();
     CREATE TRIGGER no_room BEFORE INSERT OR UPDATE ON api_keys EXECUTE FUNCTION no_room()`,
  );
  expectFull(await tenant.post("/audit-logs", someEvents(1)[0]), "database's disk");
  expect(await causes(tenant)).toEqual(["data_disk_full"]);
  // This one goes through Prisma, which wraps the error.
  expectFull(await tenant.post("/api-keys", { name: "k" }), "database's disk");
  await expectAlarm(server, "data_disk_full", "database's disk");
  expect((await server.run(["tenant", "create", "Other"])).stderr).toBe(
    "The database's disk is full. Make room, and run the command again.\n",
  );
  await asSuperuser(env.DATABASE_URL, "DROP FUNCTION no_room CASCADE");
  // An outage isn't blamed on the disk just because that was full before.
  proxy.refuse();
  expect([(await tenant.get("/me")).body.code, (await health(server.url)).code]).toEqual([
    "unavailable",
    "unavailable",
  ]);
  await proxy.restore();
  await expectRecovery(server, tenant);
});

withMount("loses nothing when the tables, and then the write-ahead log, find no room", async () => {
  const disk = smallDisk(200);
  const env = {
    ...secrets,
    KAIRN_DATA_DIR: path.join(disk.folder, "data"),
    CHECKPOINT_DIR: "checkpoints",
  };
  const server = await ownServer({ env });
  const tenant = await server.tenant();
  const { databaseUrl } = await server.json("status");
  const sql = (text) => asSuperuser(databaseUrl, text);
  const acknowledged = [];

  // In a new file of the write-ahead log, so that the tables run out first.
  await sql("SELECT pg_switch_wal()");
  await tenant.send(someEvents(1));
  await disk.fill(1 << 20);
  expectFull(await sendUntilRefused(tenant, acknowledged), "database's disk");
  expect(server.output.stderr).toContain("could not extend file");
  expect(await causes(tenant)).toEqual(["data_disk_full"]);
  await expectAlarm(server, "data_disk_full", "database's disk");
  await disk.free();
  await expectRecovery(server, tenant);

  // There is room for rows, but not for the next file of the write-ahead log.
  await disk.fill(12 << 20);
  await sql("SELECT pg_switch_wal()").catch(() => {});
  expectFull(await sendUntilRefused(tenant, acknowledged), "database's disk");
  await eventually(() => /PANIC: .*pg_wal/.test(server.output.stderr));
  await expectAlarm(server, "data_disk_full", "database's disk");
  await disk.free();
  await expectRecovery(server, tenant);

  const stored = (await sql("SELECT id FROM audit_logs")).map(({ id }) => id);
  expect(acknowledged.length).toBeGreaterThan(0);
  expect(stored).toEqual(expect.arrayContaining(acknowledged));
});

withMount(
  "goes on recording while CHECKPOINT_DIR is full, and seals when there is room",
  async () => {
    const disk = smallDisk(1);
    const env = { ...secrets, DATABASE_URL: await spareDatabase(), CHECKPOINT_DIR: disk.folder };
    const server = await ownServer({ env });
    const tenant = await server.tenant();
    const { checkpoint } = await tenant.seal();
    await disk.fill();
    await tenant.send(someEvents(3));
    const bundle = await tenant.ok("POST", "/compliance/exports", { format: "bundle" });
    expectFull(await tenant.post("/audit-logs/checkpoint"), "CHECKPOINT_DIR");
    expect(await causes(tenant)).toEqual(["checkpoint_disk_full"]);
    await expectAlarm(server, "checkpoint_disk_full", "CHECKPOINT_DIR");
    expect((await tenant.read("/audit-logs/checkpoint")).checkpoint).toBe(checkpoint);
    // The export waits for room without using up its attempts.
    const paused =
      "SELECT attempts FROM jobs WHERE kind = 'export' AND lease IS NULL AND run_at > now()";
    const job = await eventually(async () => (await asSuperuser(env.DATABASE_URL, paused))[0]);
    expect(job.attempts).toBe(0);
    await disk.free();
    await eventually(
      async () => (await tenant.read(`/compliance/exports/${bundle.id}`)).status === "completed",
    );
    await expectRecovery(server, tenant);
  },
);

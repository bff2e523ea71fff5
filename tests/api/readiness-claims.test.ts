import { readFile, rm, symlink, writeFile } from "node:fs/promises";
import path from "node:path";
import { afterAll, expect, it } from "vitest";
import { generateSecrets } from "@/lib/platform/secrets";
import { DATA_CLASSES } from "@/lib/retention/terms";
import { someEvents, spareDatabase, tenantClient } from "../support/kairn";
import { eventually, startKairn, temporaryFolder } from "../support/processes";
import { asSuperuser } from "../support/superuser";

// A server of its own, with no worker, since these tests change its database and read its output.
const outside = await temporaryFolder();
const CHECKPOINT_DIR = path.join(outside, "link");
const DATABASE_URL = await spareDatabase();
await symlink(outside, CHECKPOINT_DIR);
const server = await startKairn({
  env: { ...generateSecrets(), DATABASE_URL, CHECKPOINT_DIR, WORKER_MODE: "external" },
});
afterAll(() => server.stop().then(() => rm(outside, { recursive: true })));

const sql = (text, values) => asSuperuser(DATABASE_URL, text, values);

async function newTenant() {
  const { stdout } = await server.run(["tenant", "create", "Acme", "--json"]);
  const { tenantId, apiKey } = JSON.parse(stdout);
  const tenant = tenantClient(server.url, apiKey);
  const check = async (id) =>
    (await tenant.read("/overview")).readiness.find((one) => one.id === id);
  return { id: tenantId, ...tenant, check };
}

const stalled = await newTenant();
await sql(`UPDATE audit_logs SET "timestamp" = now() - interval '2 minutes' WHERE tenant_id = $1`, [
  stalled.id,
]);
const tenant = await newTenant();

it("says that checkpoints are kept elsewhere only while the latest one is", async () => {
  const file = path.join(outside, tenant.id, "checkpoint");
  await tenant.seal();
  const old = await readFile(file);
  await tenant.send(someEvents(1));
  const { checkpoint } = await tenant.seal();
  expect((await tenant.check("checkpoints")).ok).toBe(true);
  for (const text of [old, "garbled"]) {
    await writeFile(file, text);
    expect((await tenant.check("checkpoints")).ok).toBe(false);
  }
  await writeFile(file, checkpoint);
  await rm(CHECKPOINT_DIR);
  await symlink(server.dataDir, CHECKPOINT_DIR);
  expect((await tenant.check("checkpoints")).detail).toContain("only into Kairn's own data folder");
});

it("doesn't count a retention period after which nothing is deleted", async () => {
  for (const dataClass of DATA_CLASSES)
    await tenant.ok("POST", "/admin/retention-configs", { dataClass, retentionDays: 90 });
  expect((await tenant.check("retention")).ok).toBe(true);
  await tenant.ok("PATCH", "/audit/retention", { auto_delete: false });
  expect(await tenant.check("retention")).toMatchObject({
    ok: false,
    detail: "Not deleted when their period ends: audit.",
  });
});

it("doesn't overlook an open table whose foreign key was dropped", async () => {
  await sql(`ALTER TABLE audit_tiles DROP CONSTRAINT audit_tiles_tenant_id_fkey`);
  await sql("ALTER TABLE audit_tiles DISABLE ROW LEVEL SECURITY");
  expect((await tenant.read("/admin/rls")).protected).toBe(false);
  await sql("ALTER TABLE audit_tiles ENABLE ROW LEVEL SECURITY");
  expect((await tenant.read("/admin/rls")).protected).toBe(true);
});

it("logs an alarm for a log that isn't sealed, though nobody asks for its status", async () => {
  const isAlarm = (line) => line.includes("ALARM:") && line.includes(stalled.id);
  const line = await eventually(() => server.output.stderr.split("\n").find(isAlarm));
  expect(line).toContain("Entry 1 has waited for a checkpoint");
});

import { describe, expect, it, vi } from "vitest";
import { OPERATOR } from "@/lib/audit/actor";
import * as recording from "@/lib/audit/record-action";
import { resumeLog } from "@/lib/evidence/resume-log";
import { backUpLog, recomputeChain } from "../support/evidence";
import { connect, someEvents } from "../support/kairn";
import { testReceiver } from "../support/test-receiver";

const kairn = await connect("quiet");

const edit = (tenant, seq, change = "action = action || 'x'") =>
  tenant.sql(`UPDATE audit_logs SET ${change} WHERE tenant_id = $1 AND seq = ${seq}`);
const remove = (tenant, where) =>
  tenant.sql(`DELETE FROM audit_logs WHERE tenant_id = $1 AND ${where}`);
const rehash = (tenant, seq) =>
  edit(tenant, seq).then(() => recomputeChain(tenant, { from: seq, to: seq }));
const blankActor = (tenant, seq) =>
  edit(tenant, seq, "actor_salt = NULL, user_id = NULL, api_key_prefix = NULL");
const resume = (tenant) => resumeLog(tenant.id, OPERATOR, "Looked into");

/** Sixty sealed entries. A resumption is entry 61. */
async function sealedLog() {
  const tenant = await kairn.tenant();
  await tenant.send(someEvents(58, { userId: "u" }));
  await tenant.seal();
  return tenant;
}

async function alarmsAfterVerifying(tenant) {
  await tenant.verify();
  return (await tenant.read("/audit/status")).alarms;
}

async function announced(tenant) {
  const rows = await tenant.sql(
    "SELECT data FROM webhook_deliveries WHERE tenant_id = $1 AND type = 'log.broken'",
  );
  return rows.map(({ data }) => (typeof data === "string" ? JSON.parse(data) : data));
}

async function watch(tenant) {
  const { url } = await testReceiver();
  await tenant.ok("POST", "/webhooks", { url, events: ["log.broken"] });
}

const OLD_DAMAGE = {
  "an edit": (tenant) => edit(tenant, 37),
  "an edit with new hashes": (tenant) => rehash(tenant, 37),
  "a gap and a blanked part": (tenant) =>
    remove(tenant, "seq IN (20, 21)").then(() => blankActor(tenant, 37)),
  "a row moved out of the log": (tenant) => edit(tenant, 37, "seq = -1"),
};

const NEW_DAMAGE = {
  "a later edit": [40, (tenant) => edit(tenant, 40)],
  "an earlier edit": [5, (tenant) => edit(tenant, 5, "entity_id = 'x'")],
  "an edit with new hashes": [40, (tenant) => rehash(tenant, 40)],
  "a deletion": [51, (tenant) => remove(tenant, "seq = 51")],
  "a deletion beside the gap": [22, (tenant) => remove(tenant, "seq = 22")],
  "a blanked part": [44, (tenant) => blankActor(tenant, 44)],
  "an edit after the resumption": [63, (tenant) => edit(tenant, 63)],
  "an edit of the resumption": [61, (tenant) => edit(tenant, 61, "metadata = '{}'")],
};

describe.each(Object.entries(OLD_DAMAGE))("a log resumed after %s", (_, damage) => {
  it("tells that damage from each new kind, and names the new entry", async () => {
    const tenant = await sealedLog();
    await damage(tenant);
    await resume(tenant);
    await tenant.send(someEvents(5));
    await tenant.seal();
    const restore = await backUpLog(tenant);
    for (const [name, [brokenAtSeq, attack]] of Object.entries(NEW_DAMAGE)) {
      expect(await alarmsAfterVerifying(tenant), name).toMatchObject([{ resumedSince: true }]);
      await attack(tenant);
      expect(await alarmsAfterVerifying(tenant), name).toMatchObject([
        { brokenAtSeq, resumedSince: false, resumption: "new" },
      ]);
      expect((await tenant.verify()).sinceResumption, name).toMatchObject({
        seq: 61,
        otherDamage: { brokenAtSeq },
      });
      await restore();
    }
  });
});

it.each([
  ["edited again", (tenant) => edit(tenant, 37, "user_id = 'another'")],
  ["deleted", (tenant) => remove(tenant, "seq = 37")],
])("raises and announces a new alarm when the accepted entry is %s", async (_, attack) => {
  const tenant = await sealedLog();
  await edit(tenant, 37);
  await resume(tenant);
  await watch(tenant);
  await tenant.verify();
  await attack(tenant);
  expect(await alarmsAfterVerifying(tenant)).toMatchObject([
    { brokenAtSeq: 37, resumedSince: false },
  ]);
  await tenant.verify();
  expect(await announced(tenant)).toMatchObject([{ brokenAtSeq: 37 }]);
});

it("stays quiet when some of the damage is repaired, and lists all of it to the operator", async () => {
  const tenant = await sealedLog();
  for (const seq of [30, 37]) await edit(tenant, seq);
  await remove(tenant, "seq IN (50, 51)");
  const { stdout } = await kairn.run(["resume", "--tenant", tenant.id, "--reason", "Looked into"]);
  expect(stdout).toContain("Accepted as changed: 30, 37.\nAccepted as missing: 50 to 51.");
  await edit(tenant, 30, "action = 'update'");
  expect(await alarmsAfterVerifying(tenant)).toMatchObject([
    { brokenAtSeq: 37, resumedSince: true, resumption: "accepted" },
  ]);
});

it("names the new entry in the command's verdict", async () => {
  const tenant = await sealedLog();
  await edit(tenant, 37);
  await resume(tenant);
  await edit(tenant, 40);
  const env = { KAIRN_URL: kairn.url, KAIRN_API_KEY: tenant.apiKey };
  const { code, stdout } = await kairn.run(["verify"], { env });
  expect([code, stdout]).toEqual([1, expect.stringMatching(/entry 40 .*This is new damage/s)]);
});

it("can't be told by the database that new damage was accepted", async () => {
  const tenant = await sealedLog();
  await edit(tenant, 37);
  await resume(tenant);
  await edit(tenant, 5);
  const { detail } = await tenant.verify();
  await tenant.sql(
    `INSERT INTO audit_alarms VALUES ($1, 'resumption', now(), $2)
     ON CONFLICT (tenant_id, checker) DO UPDATE SET fault = $2`,
    [{ detail }],
  );
  expect(await alarmsAfterVerifying(tenant)).toMatchObject([
    { brokenAtSeq: 5, resumedSince: false },
  ]);

  await edit(tenant, 5, "action = 'update'");
  await remove(tenant, "seq = 51");
  await edit(tenant, 61, `metadata = replace(metadata, '"missing":[]', '"missing":[[51,51]]')`);
  const hash = await recomputeChain(tenant, { from: 61 });
  await tenant.sql("UPDATE audit_heads SET hash = $2 WHERE tenant_id = $1", [hash]);
  expect(await alarmsAfterVerifying(tenant)).toMatchObject([
    { brokenAtSeq: 61, resumedSince: false },
  ]);
});

it("accepts more changed entries than it has fingerprints for", async () => {
  const tenant = await kairn.tenant();
  for (const _ of [1, 2]) await tenant.send(someEvents(600));
  await tenant.seal();
  await tenant.sql(
    "UPDATE audit_logs SET action = 'x' WHERE tenant_id = $1 AND seq BETWEEN 10 AND 1100",
  );
  expect((await resume(tenant)).verdict.sinceResumption.finding).toBe("accepted");
  await edit(tenant, 501);
  expect((await alarmsAfterVerifying(tenant))[0]).toMatchObject({
    detail: expect.stringContaining("among entries 500 to 501"),
    resumedSince: false,
  });
  await edit(tenant, 1101);
  expect(await alarmsAfterVerifying(tenant)).toMatchObject([{ brokenAtSeq: 1101 }]);
});

it("says what can't be told of a resumption that listed no damage", async () => {
  const tenant = await sealedLog();
  await edit(tenant, 37);
  // Writes the entry as version 0.1.0 did.
  const { recordAction } = recording;
  vi.spyOn(recording, "recordAction").mockImplementationOnce((scope, actor, action) => {
    const { acceptedDamage: _, ...verbatim } = action.verbatim;
    return recordAction(scope, actor, { ...action, verbatim });
  });
  await resume(tenant);
  await tenant.send(someEvents(5));
  expect(await alarmsAfterVerifying(tenant)).toMatchObject([
    { brokenAtSeq: 37, resumedSince: true, resumption: "unrecorded" },
  ]);
  await remove(tenant, "seq = 51");
  expect(await alarmsAfterVerifying(tenant)).toMatchObject([
    { brokenAtSeq: 51, resumedSince: false, resumption: "possibly_new" },
  ]);
  await edit(tenant, 63);
  expect(await alarmsAfterVerifying(tenant)).toMatchObject([
    { brokenAtSeq: 63, resumedSince: false, resumption: "new" },
  ]);
  await resume(tenant);
  expect(await alarmsAfterVerifying(tenant)).toMatchObject([{ resumption: "accepted" }]);
});

it("raises no alarm in checks that run while a sound log is resumed", async () => {
  const tenant = await sealedLog();
  await watch(tenant);
  let isResuming = true;
  async function keepChecking() {
    const verdicts = [];
    while (isResuming) verdicts.push(await tenant.verify());
    return verdicts;
  }
  const checking = Promise.all([keepChecking(), keepChecking()]);
  for (let round = 0; round < 25; round += 1) await resume(tenant);
  isResuming = false;
  expect((await checking).flat().filter(({ intact }) => !intact)).toEqual([]);
  expect(await announced(tenant)).toEqual([]);
});

it("announces a rollback once while the log grows, and another fault again", async () => {
  const tenant = await sealedLog();
  await watch(tenant);
  const restore = await backUpLog(tenant);
  await tenant.send(someEvents(10));
  await tenant.seal();
  await restore();
  for (const _ of [1, 2, 3]) await tenant.verify().then(() => tenant.send(someEvents(1)));
  await edit(tenant, 5);
  await tenant.verify();
  expect((await announced(tenant)).map(({ brokenReason }) => brokenReason).sort()).toEqual([
    "checkpoint_mismatch",
    "hash_mismatch",
  ]);
});

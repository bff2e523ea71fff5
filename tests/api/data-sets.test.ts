import { readdirSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { expect, it } from "vitest";
import { answerTo, countRows } from "../data-sets/contents";
import { signIn } from "../support/client";
import { tenantClient } from "../support/kairn";
import { ownServer, testFolder } from "../support/own-server";
import { runKairn } from "../support/processes";
import { totp } from "../support/totp";

const DATA_SETS = path.resolve(import.meta.dirname, "../data-sets");
const versions = readdirSync(DATA_SETS).filter((name) => /^\d/.test(name));

it("has the first version's data set", () => {
  expect(versions).toContain("0.1.0");
});

it.each(versions)("migrates, opens and verifies what version %s stored", async (version) => {
  const file = (name) => path.join(DATA_SETS, version, name);
  const expected = JSON.parse(await readFile(file("expected.json"), "utf8"));
  const folder = await testFolder();
  const restored = await runKairn(["restore", file("kairn.backup"), "--json"], { folder });
  expect(restored.code, restored.stderr).toBe(0);
  // With no worker, nothing is purged for having grown old since.
  const server = await ownServer({ folder, env: { WORKER_MODE: "external" } });
  const rows = await countRows((await server.json("status")).databaseUrl);
  for (const [table, count] of Object.entries(expected.rows))
    expect(rows[table], table).toBeGreaterThanOrEqual(count);

  const tenant = tenantClient(server.url, expected.apiKey);
  // An inbound address begins with the server's own, which is a setting and isn't stored.
  for (const inbound of expected.answers["/webhooks/inbound"].integrations)
    inbound.url = server.url + new URL(inbound.url).pathname;
  for (const [route, answer] of Object.entries(expected.answers))
    expect({ answer: await answerTo(tenant, route) }, route).toMatchObject({ answer });
  expect((await tenant.read("/customers?email=C@example.com")).total).toBe(1);
  expect(await tenant.verify()).toMatchObject({ intact: true, purged: 18 });
  const broken = await tenantClient(server.url, expected.brokenLogKey).verify();
  expect(broken).toMatchObject({ intact: false, brokenAtSeq: 3 });

  // Version 0.1.0 examined only a sample of a run's values.
  const [{ id, lastRun }] = (await tenant.read("/pipelines")).pipelines;
  expect(lastRun).toMatchObject({ status: "completed", pipelineId: id, warnings: [] });
  expect(lastRun.examined === null).toBe(version === "0.1.0");

  const { email, password, totpSecret } = expected.admin;
  const admin = await signIn(server.url, { email, password });
  expect((await admin.get("/me")).body.code).toBe("mfa_required");
  await admin.ok("POST", "/auth/mfa", { action: "verify", token: totp(totpSecret, 1) });

  // The log goes on from where it was, under the same key.
  await tenant.send({ action: "later", entityType: "t" });
  await server.stop();
  const working = await ownServer({ folder });
  await writeFile(path.join(folder, "kept.txt"), expected.checkpoint);
  const size = expected.checkpoint.split("\n")[1];
  const bundle = await tenantClient(working.url, expected.apiKey).download({
    format: "bundle",
    since_size: Number(size),
  });
  await writeFile(path.join(folder, "bundle.jsonl"), bundle.bytes);
  const flags = ["--key", expected.verifierKey, "--checkpoint", "kept.txt"];
  const offline = await working.run(["verify", "bundle.jsonl", ...flags]);
  expect(offline.code, offline.stdout + offline.stderr).toBe(0);
});

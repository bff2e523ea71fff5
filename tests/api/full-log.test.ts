import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, openSync } from "node:fs";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { generateSecrets } from "@/lib/platform/secrets";
import { scrape } from "../support/alarms";
import { someEvents, spareDatabase, tenantClient } from "../support/kairn";
import { testFolder } from "../support/own-server";
import { BIN, eventually, freePort, runKairn } from "../support/processes";
import { canMount, smallDisk } from "../support/small-disk";
import { asSuperuser } from "../support/superuser";

const secrets = generateSecrets();
const hasFullDevice = existsSync("/dev/full");
if (!hasFullDevice) console.warn("Skipping a test: this system has no /dev/full");

/** Runs `kairn start` or `kairn worker` with both its outputs in a file, or else in pipes that are closed. */
async function launch(command, { folder, env, file }) {
  const port = `${await freePort()}`;
  const output = file ? openSync(file, "a") : "pipe";
  const args = command === "start" ? [command] : [command, "--health-port", port];
  const child = spawn(process.execPath, [BIN, ...args], {
    cwd: folder,
    env: { PATH: process.env.PATH, PORT: port, LOG_LEVEL: "debug", ...env },
    stdio: ["ignore", output, output],
  });
  if (file) closeSync(output);
  else for (const pipe of [child.stdout, child.stderr]) pipe.destroy();
  const ended = once(child, "exit");
  const stop = () => {
    child.kill("SIGINT");
    return ended;
  };
  onTestFinished(stop);
  const url = `http://127.0.0.1:${port}`;
  await eventually(async () => {
    expect(child.exitCode, "The process has ended").toBeNull();
    return (await fetch(`${url}/api/health`).catch(() => undefined))?.ok;
  }, 120);
  return {
    url,
    stop,
    dropped: async () => (await scrape(url, secrets)).kairn_log_lines_dropped_total,
  };
}

/** A tenant whose log is broken, so that each verification writes a line. */
async function noisyTenant({ url }, options) {
  const json = async (...args) => JSON.parse((await runKairn([...args, "--json"], options)).stdout);
  const { databaseUrl } = await eventually(() =>
    json("status").then((state) => state.running && state),
  );
  const tenant = tenantClient(url, (await json("tenant", "create", "Acme")).apiKey);
  await asSuperuser(databaseUrl, "UPDATE audit_logs SET action = 'x' WHERE seq = 1");
  return tenant;
}

async function expectToGoOn(server, tenant) {
  const before = await server.dropped();
  for (let count = 0; count < 20; count += 1) await tenant.verify();
  expect(await tenant.send(someEvents(1))).toHaveLength(1);
  expect(await server.dropped()).toBeGreaterThan(before);
}

it.runIf(hasFullDevice)(
  "starts and serves with its output, and its database's, on a full device",
  async () => {
    const options = { folder: await testFolder(), env: secrets };
    const server = await launch("start", { ...options, file: "/dev/full" });
    await expectToGoOn(server, await noisyTenant(server, options));
    expect(await server.stop()).toEqual([0, null]);
  },
);

it("goes on when nobody reads its output, and so does a worker", async () => {
  const env = { ...secrets, DATABASE_URL: await spareDatabase(), WORKER_MODE: "external" };
  const options = { folder: await testFolder(), env };
  const server = await launch("start", options);
  await expectToGoOn(server, await noisyTenant(server, options));
  const worker = await launch("worker", options);
  await eventually(async () => (await worker.dropped()) > 1);
  expect((await fetch(`${worker.url}/api/metrics`)).status).toBe(403);
  expect(await worker.stop()).toEqual([0, null]);
});

it.runIf(canMount())(
  "logs again when there is room, on a new line, and says how many it dropped",
  async () => {
    const disk = smallDisk(1);
    const file = path.join(disk.folder, "kairn.log");
    const env = { ...secrets, DATABASE_URL: await spareDatabase(), WORKER_MODE: "external" };
    const options = { folder: await testFolder(), env };
    const server = await launch("start", { ...options, file });
    const tenant = await noisyTenant(server, options);
    await disk.fill();
    await expectToGoOn(server, tenant);
    await disk.free();
    await tenant.verify();
    const [resumed, notice] = (await readFile(file, "utf8")).trimEnd().split("\n").slice(-2);
    expect(JSON.parse(resumed).msg).toContain("ALARM");
    expect(JSON.parse(notice).dropped).toBe(await server.dropped());
  },
);

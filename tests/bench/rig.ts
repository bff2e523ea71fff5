import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cp, readFile, rm, symlink } from "node:fs/promises";
import path from "node:path";
import { pipeline } from "node:stream/promises";
import pg from "pg";
import { generateSecrets } from "../../lib/platform/secrets";
import { eventually, freePort, startKairn, temporaryFolder } from "../support/processes";
import { asSuperuser, createDatabase } from "../support/superuser";
import { json } from "./measure";

const ROOT = path.resolve(import.meta.dirname, "../..");
const cleanUps = [];

export async function tearDown() {
  for (const step of cleanUps.splice(0).reverse()) await step();
}

export async function scratchFolder() {
  const folder = await temporaryFolder();
  cleanUps.push(() => rm(folder, { recursive: true, force: true }));
  return folder;
}

/** The embedded PostgreSQL as Kairn sets it up. The instance that holds it does nothing else. */
export async function startPostgres() {
  const host = await startKairn({ env: { WORKER_MODE: "external" } });
  cleanUps.push(host.stop);
  return JSON.parse((await host.run(["status", "--json"])).stdout).databaseUrl;
}

/** A Kairn with its worker in-process, on a database of its own. `restart` gives it a fresh process. */
export async function deploy(postgres, nodeOptions = "") {
  const env = {
    ...generateSecrets(),
    DATABASE_URL: await createDatabase(postgres),
    PORT: `${await freePort()}`,
  };
  // For the servers alone, so that they can be profiled.
  env.NODE_OPTIONS = `${nodeOptions} ${process.env.BENCH_NODE_OPTIONS ?? ""}`.trim();
  const folder = await scratchFolder();
  let server = await startKairn({ folder, env });
  cleanUps.push(() => server.stop());
  const url = `${server.url}/api/v1`;
  const sql = (text, values) => asSuperuser(env.DATABASE_URL, text, values);
  return {
    sql,
    env,
    folder,
    url,
    pid: () => server.pid,
    stop: () => server.stop(),
    async restart() {
      await server.stop();
      server = await startKairn({ folder, env });
    },
    async tenant() {
      const { tenantId, apiKey } = JSON.parse(
        (await server.run(["tenant", "create", "Bench", "--json"])).stdout,
      );
      const tenant = { id: tenantId, apiKey, url };
      return { ...tenant, seal: () => json(tenant, "POST", "/audit-logs/checkpoint") };
    },
  };
}

export async function startBaseline(postgres) {
  // Built outside the checkout, since Turbopack takes a middleware.ts from any folder above.
  const cwd = await scratchFolder();
  await cp(path.join(import.meta.dirname, "baseline"), cwd, { recursive: true });
  await symlink(path.join(ROOT, "node_modules"), path.join(cwd, "node_modules"));
  const DATABASE_URL = await createDatabase(postgres);
  await asSuperuser(DATABASE_URL, await readFile(path.join(cwd, "schema.sql"), "utf8"));
  const quiet = {
    NEXT_TELEMETRY_DISABLED: "1",
    CHECKPOINT_DISABLE: "1",
    PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
  };
  const options = { cwd, env: { ...process.env, ...quiet, DATABASE_URL, NODE_ENV: "production" } };
  const next = path.join(ROOT, "node_modules/next/dist/bin/next");
  for (const args of [
    [
      path.join(ROOT, "node_modules/prisma/build/index.js"),
      "generate",
      "--schema",
      "schema.prisma",
    ],
    [next, "build"],
  ]) {
    const { status, stdout, stderr } = spawnSync(process.execPath, args, options);
    if (status !== 0) throw new Error(`The baseline can't be built: ${stdout}${stderr}`);
  }
  const port = await freePort();
  const child = spawn(process.execPath, [next, "start", "-H", "127.0.0.1", "-p", `${port}`], {
    ...options,
    stdio: "ignore",
  });
  const stop = () => child.kill("SIGKILL") && once(child, "close");
  cleanUps.push(stop);
  const url = `http://127.0.0.1:${port}/api`;
  await eventually(() => fetch(`${url}/plain`).catch(() => false));
  return { url, stop };
}

/** Runs a COPY as the superuser. `streams` puts the COPY's own stream into a pipeline. */
export async function copy(connectionString, statement, streams) {
  const client = new pg.Client({ connectionString });
  await client.connect();
  const start = performance.now();
  await pipeline(...streams(client.query(statement)));
  const elapsed = (performance.now() - start) / 1000;
  await client.end();
  return elapsed;
}

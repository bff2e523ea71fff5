import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import path from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import type { DatabaseAccess } from "../../config";
import { noteFailedWrite } from "../../disks";
import { log } from "../../log";
import { OperatorError } from "../../operator-error";
import { DATABASE, OWNER, prepareCluster, TENANT_ROLE } from "./cluster";
import { clearLeftovers } from "./leftovers";
import { findPrograms, type Programs } from "./programs";

export type EmbeddedDatabase = DatabaseAccess & { stop(): Promise<void> };

const SETTINGS = {
  listen_addresses: "127.0.0.1",
  unix_socket_directories: "",
  max_connections: "200",
  shared_buffers: "256MB",
  max_wal_size: "2GB",
  random_page_cost: "1.1",
  jit: "off",
  timezone: "UTC",
  // Statements and error details hold row values.
  log_min_error_statement: "panic",
  log_error_verbosity: "terse",
  log_checkpoints: "off",
  log_line_prefix: "",
};

// A server that can't write its write-ahead log stops, and then only its output says why.
const OUT_OF_SPACE =
  /^(FATAL|PANIC): +could not .*: (No space left on device|Disk quota exceeded)$/;

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

function launch(programs: Programs, port: number): Promise<ChildProcess> {
  const settings = Object.entries({ ...SETTINGS, port }).map(
    ([name, value]) => `--${name}=${value}`,
  );
  // Its own process group keeps Ctrl-C from reaching it before the last request has finished.
  const child = spawn(programs.path("postgres"), ["-D", programs.cluster, ...settings], {
    ...programs.options,
    detached: true,
    stdio: ["ignore", "ignore", "pipe"],
  });
  return new Promise((resolve, reject) => {
    let lastError = "it gave no reason";
    createInterface({ input: child.stderr }).on("line", (line) => {
      if (/^(FATAL|PANIC)/.test(line)) lastError = line;
      if (OUT_OF_SPACE.test(line)) noteFailedWrite("database", { stops: true });
      log[line.startsWith("PANIC") ? "error" : "debug"](line, { from: "postgres" });
      if (line.includes("ready to accept connections")) resolve(child);
    });
    const fail = (reason: string): void =>
      reject(new OperatorError(`The embedded PostgreSQL did not start: ${reason}`));
    child.once("error", (error) => fail(error.message));
    child.once("close", () => fail(lastError));
  });
}

/** Stops the PostgreSQL that a killed Kairn left running on this data folder. */
export async function stopLeftovers(dataDir: string): Promise<void> {
  const cluster = path.join(dataDir, "postgres");
  if (!existsSync(path.join(cluster, "postmaster.pid"))) return;
  const programs = await findPrograms(cluster);
  await clearLeftovers(cluster, programs).finally(programs.dispose);
}

/** Starts the data folder's PostgreSQL on loopback, and starts it again should it die. */
export async function startEmbeddedDatabase(dataDir: string): Promise<EmbeddedDatabase> {
  const cluster = path.join(dataDir, "postgres");
  const programs = await findPrograms(cluster);
  const port = await freePort();
  let stopping = false;

  // The connections of a killed server take a moment to notice, and block a new one until then.
  async function launchWithPatience(attempts: number): Promise<ChildProcess> {
    for (let attempt = 1; ; attempt += 1) {
      try {
        await clearLeftovers(cluster, programs);
        const child = await launch(programs, port);
        child.once("exit", restart);
        return child;
      } catch (error) {
        if (stopping || attempt >= attempts) throw error;
        if (attempt % 20 === 0) log.error("The embedded PostgreSQL is still down", { error });
        await sleep(500);
      }
    }
  }

  let running: Promise<ChildProcess | undefined>;
  function restart(): void {
    if (stopping) return;
    log.error("The embedded PostgreSQL stopped; starting it again");
    running = launchWithPatience(Number.POSITIVE_INFINITY).catch(() => undefined);
  }

  async function stop(): Promise<void> {
    stopping = true;
    const child = await running;
    // SIGINT is PostgreSQL's fast shutdown: it ends sessions and writes a checkpoint.
    if (child?.kill("SIGINT")) await once(child, "exit");
    await programs.dispose();
  }

  try {
    await clearLeftovers(cluster, programs);
    const passwords = await prepareCluster(dataDir, cluster, programs);
    running = Promise.resolve(await launchWithPatience(10));
    const url = (user: string, password: string): string =>
      `postgresql://${user}:${password}@127.0.0.1:${port}/${DATABASE}`;
    return {
      ownerUrl: url(OWNER, passwords.owner),
      appUrl: url(TENANT_ROLE, passwords.tenant),
      stop,
    };
  } catch (error) {
    await programs.dispose();
    throw error;
  }
}

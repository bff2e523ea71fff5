import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import path from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { findPrograms } from "@/lib/platform/database/embedded/programs";
import { startEmbeddedDatabase } from "@/lib/platform/database/embedded/server";
import { connect } from "../support/kairn";
import { testFolder } from "../support/own-server";
import { connectDatabase } from "../support/privacy";
import { eventually } from "../support/processes";
import { asSuperuser } from "../support/superuser";

const kairn = await connect("quiet");

/** Starts a cluster that has been stopped again, as a standby. */
async function startStandby(cluster, url) {
  await writeFile(path.join(cluster, "standby.signal"), "");
  const programs = await findPrograms(cluster);
  const settings = [`--port=${new URL(url).port}`, "--listen_addresses=127.0.0.1"];
  // A standby doesn't start with fewer connections than its primary had.
  settings.push("--max_connections=200");
  const server = spawn(
    programs.path("postgres"),
    ["-D", programs.cluster, "--unix_socket_directories=", ...settings],
    { ...programs.options, stdio: "ignore" },
  );
  onTestFinished(async () => {
    if (server.kill("SIGINT")) await once(server, "exit");
    await programs.dispose();
  });
  await eventually(() => asSuperuser(url, "SELECT 1").catch(() => false));
}

it("says in a connector's test that a replica can't be erased from", async () => {
  const [tenant, folder] = [await kairn.tenant(), await testFolder()];
  const { ownerUrl: url, stop } = await startEmbeddedDatabase(folder);
  onTestFinished(stop);
  await asSuperuser(url, "CREATE TABLE customers (id integer PRIMARY KEY, email text)");
  const { id } = await connectDatabase(tenant, { url });
  const test = () => tenant.ok("POST", `/connectors/${id}/test`);
  expect(await test()).toMatchObject({ ok: true, notes: [] });

  await stop();
  await startStandby(path.join(folder, "postgres"), url);
  expect(await test()).toMatchObject({ notes: [expect.stringContaining("read-only replica")] });
});

import { spawnSync } from "node:child_process";
import { readlink, realpath, rm } from "node:fs/promises";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { readFileIfPresent } from "../../files";
import { OperatorError } from "../../operator-error";
import { processIdentity } from "../../processes";
import type { Programs } from "./programs";

/** A PostgreSQL server's working folder is its cluster, which tells it from any other process. */
async function servesCluster(pid: number, cluster: string, programs: Programs): Promise<boolean> {
  if (processIdentity(pid) === undefined) return false;
  if (process.platform === "win32") return true;
  const folder = await realpath(cluster);
  if (process.platform !== "linux") {
    const open = spawnSync("lsof", ["-a", "-d", "cwd", "-Fn", "-p", String(pid)]);
    return `${open.stdout}`.includes(`n${folder}\n`);
  }
  const link = `/proc/${pid}/cwd`;
  // In a container, root may not look into another account's processes, but that account may.
  const asOwner = (): string => `${spawnSync("readlink", [link], programs.options).stdout}`.trim();
  return (await readlink(link).catch(asOwner)) === folder;
}

/** After Kairn was killed, its PostgreSQL either still runs or has left its lock file behind. */
export async function clearLeftovers(cluster: string, programs: Programs): Promise<void> {
  const pidFile = path.join(cluster, "postmaster.pid");
  const text = await readFileIfPresent(pidFile);
  if (text === undefined) return;
  const pid = Number.parseInt(text, 10);
  if (await servesCluster(pid, cluster, programs)) {
    process.kill(pid, "SIGINT");
    const deadline = performance.now() + 60_000;
    while (processIdentity(pid) !== undefined) {
      if (performance.now() > deadline) {
        throw new OperatorError(`The PostgreSQL of an earlier run (process ${pid}) won't stop.`);
      }
      await sleep(50);
    }
  }
  await rm(pidFile, { force: true });
}

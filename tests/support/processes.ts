import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { createServer } from "node:net";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const BIN = fileURLToPath(new URL("../../bin/kairn.js", import.meta.url));

export const temporaryFolder = () => mkdtemp(path.join(os.tmpdir(), "kairn-test-"));

/** Waits until `check` returns something truthy, and returns that. */
export async function eventually(check, seconds = 45) {
  const deadline = Date.now() + seconds * 1000;
  for (;;) {
    const result = await check();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`Still not true after ${seconds} s: ${check}`);
    await sleep(50);
  }
}

export async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

/** The `kairn` command in `folder`, with none of the developer's own settings. */
export function spawnKairn(args, { folder, env = {}, input = "", bin = BIN }) {
  const { PATH, HOME, TMPDIR, SystemRoot } = process.env;
  const child = spawn(process.execPath, [bin, ...args], {
    cwd: folder,
    env: { PATH, HOME, TMPDIR, SystemRoot, ...env },
  });
  child.stdin.on("error", () => {}).end(input);
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const ended = once(child, "close").then(([code]) => ({ code, ...output }));
  const printed = (pattern) =>
    eventually(() => {
      const match = pattern.exec(output.stdout);
      if (!match && child.exitCode !== null) throw new Error(`kairn ended: ${output.stderr}`);
      return match;
    }, 120);
  const kill = (signal = "SIGINT") => {
    child.kill(signal);
    return ended;
  };
  return { pid: child.pid, output, ended, printed, kill };
}

export const runKairn = (args, options) => spawnKairn(args, options).ended;

/** Starts the production build on a free port. With no `folder` it gets a new one. */
export async function startKairn({ folder: given, env = {}, bin } = {}) {
  const folder = given ?? (await temporaryFolder());
  const server = spawnKairn(["start"], { folder, bin, env: { PORT: "0", ...env } });
  const [, url] = await server.printed(/ready at (\S+)\n/);
  return {
    ...server,
    url,
    folder,
    dataDir: path.join(folder, ".kairn"),
    setupUrl: /http\S+\/setup\?\S+/.exec(server.output.stdout)?.[0],
    run: (args, options = {}) =>
      runKairn(args, { folder, bin, ...options, env: { ...env, ...options.env } }),
    async stop() {
      await server.kill();
      if (!given) await rm(folder, { recursive: true, force: true });
    },
  };
}

import { existsSync, readdirSync } from "node:fs";
import { chmod, mkdir, rename, writeFile } from "node:fs/promises";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { machineBuild, packagedBuild } from "@/lib/platform/database/embedded/builds";
import { testFolder } from "./own-server";

const PRELOAD = path.resolve(import.meta.dirname, "../fixtures/shift-clock.cjs");

const FAKETIME = (existsSync("/usr/lib") ? ["", ...readdirSync("/usr/lib")] : [])
  .map((name) => path.join("/usr/lib", name, "faketime/libfaketime.so.1"))
  .find((file) => existsSync(file));

export function hasFaketime() {
  if (FAKETIME) return true;
  if (process.env.CI === "true")
    throw new Error("CI must run every test, but libfaketime is missing");
  console.warn(
    "Skipping some tests: libfaketime, which shifts PostgreSQL's clock, is not installed",
  );
  return false;
}

/** A PostgreSQL build, for PATH, whose programs run under libfaketime. */
async function shiftedPostgres(folder, file) {
  const real = machineBuild({}) ?? (await packagedBuild());
  const bin = path.join(folder, "bin");
  await mkdir(bin);
  const settings = `LD_PRELOAD=${FAKETIME} FAKETIME_TIMESTAMP_FILE=${file} FAKETIME_CACHE_DURATION=1 FAKETIME_DONT_FAKE_MONOTONIC=1`;
  for (const [program, prefix] of Object.entries({ postgres: settings, initdb: "" })) {
    const script = `#!/bin/sh\n${prefix} exec "${real}/bin/${program}" "$@"\n`;
    await writeFile(path.join(bin, program), script, { mode: 0o755 });
  }
  return bin;
}

/**
 * A clock for the processes that get `env`; the machine's own is never touched. With `database`,
 * the embedded PostgreSQL goes by it too.
 */
export async function wrongClock(days, { database = false } = {}) {
  const folder = await testFolder();
  await chmod(folder, 0o755);
  const file = path.join(folder, "seconds");
  async function write(shiftDays) {
    const seconds = Math.round(shiftDays * 86_400);
    await writeFile(`${file}.new`, seconds < 0 ? `${seconds}` : `+${seconds}`);
    await rename(`${file}.new`, file);
  }
  await write(days);
  const env = { NODE_OPTIONS: `--require ${PRELOAD}`, CLOCK_SHIFT_FILE: file };
  if (database)
    env.PATH = [await shiftedPostgres(folder, file), process.env.PATH].join(path.delimiter);
  return {
    env,
    /** Waits until running processes have noticed. */
    async shift(shiftDays) {
      await write(shiftDays);
      await sleep(database ? 2200 : 400);
    },
  };
}

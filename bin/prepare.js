// Brings a checkout up to date: each step runs only when what it is made from has changed.

import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { usePlainExternals } from "./plain-externals.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const GENERATED = path.join("lib", "platform", "database", "generated");

const LIBRARY_INPUTS = ["package-lock.json", "bin", "lib/client", "lib/ledger"];

/**
 * A step comes after all those before it, or only after those that it `needs`.
 * @typedef {{ say?: string, needs?: string[], inputs: string[], output: string, run: () => unknown }} Step
 */

/** @type {Record<"install" | "client" | "library" | "cli" | "web" | "types", Step>} */
const STEPS = {
  install: {
    inputs: ["package-lock.json"],
    output: "node_modules",
    run() {
      if (isInstalled()) return;
      console.error("Installing packages…");
      command("npm", ["ci", "--include=dev", "--no-audit", "--no-fund"]);
    },
  },
  client: {
    inputs: ["package-lock.json", "prisma"],
    output: GENERATED,
    // Generating needs no schema engine; naming any file as one keeps Prisma from downloading it.
    run: () =>
      command(
        process.execPath,
        ["node_modules/prisma/build/index.js", "generate", "--schema", "prisma"],
        {
          PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
        },
      ),
  },
  library: {
    needs: ["install"],
    inputs: LIBRARY_INPUTS,
    output: "dist/client",
    async run() {
      const { build } = await import("esbuild");
      for (const format of /** @type {const} */ (["esm", "cjs"])) {
        await build({
          absWorkingDir: root,
          entryPoints: ["lib/client/index.ts"],
          outfile: `dist/client/index.${format === "esm" ? "mjs" : "cjs"}`,
          bundle: true,
          platform: "node",
          target: "es2022",
          format,
        });
      }
    },
  },
  cli: {
    inputs: ["package-lock.json", "prisma", "bin", "lib", "workers"],
    output: "dist",
    run: async () =>
      (await import("esbuild")).build({
        absWorkingDir: root,
        entryPoints: { cli: "lib/cli/main.ts", thread: "lib/cli/thread.ts" },
        outdir: "dist",
        bundle: true,
        splitting: true,
        platform: "node",
        format: "esm",
        packages: "external",
      }),
  },
  web: {
    say: "Building the server and the console (about a minute)…",
    inputs: ["package-lock.json", "prisma", "app", "lib", "middleware.ts", "next.config.mjs"],
    output: ".next",
    run() {
      command(process.execPath, ["node_modules/next/dist/bin/next", "build"], {
        NODE_ENV: "production",
      });
      usePlainExternals(path.join(root, ".next"));
    },
  },
  types: {
    needs: ["install", "library"],
    inputs: [...LIBRARY_INPUTS, "tsconfig.json", "tsconfig.client.json"],
    output: "dist/types",
    run() {
      command(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.client.json"]);
      // The declarations import each other with no extension, which resolves only as CommonJS.
      // An ES module can pass those on, and not the other way round.
      fs.writeFileSync(path.join(root, "dist/types/package.json"), '{ "type": "commonjs" }\n');
      fs.writeFileSync(
        path.join(root, "dist/types/index.d.mts"),
        'export * from "./client/index.js";\n',
      );
    },
  },
};

/** Whether npm's own record of node_modules has every package of the lock file. */
function isInstalled() {
  /** @type {(file: string) => Record<string, { version?: string, optional?: boolean, devOptional?: boolean }>} */
  const packages = (file) => JSON.parse(readOr(file, "{}")).packages ?? {};
  const present = packages("node_modules/.package-lock.json");
  return Object.entries(packages("package-lock.json")).every(
    ([name, wanted]) =>
      !name || (present[name]?.version ?? (wanted.optional && wanted.version)) === wanted.version,
  );
}

/** @type {(file: string, fallback: string) => string} */
function readOr(file, fallback) {
  const absolute = path.join(root, file);
  return fs.existsSync(absolute) ? fs.readFileSync(absolute, "utf8") : fallback;
}

/** @type {(program: string, args: string[], env?: Record<string, string>) => void} */
function command(program, args, env = {}) {
  const result = spawnSync(program, args, {
    cwd: root,
    env: { ...process.env, NEXT_TELEMETRY_DISABLED: "1", CHECKPOINT_DISABLE: "1", ...env },
    shell: program === "npm" && process.platform === "win32",
    encoding: "utf8",
    maxBuffer: 1 << 26,
  });
  if (result.status === 0) return;
  const output = result.error?.message ?? result.stdout + result.stderr;
  throw new Error(`${output}\nThis command failed: ${program} ${args.join(" ")}`);
}

/** @type {(inputs: string[]) => string} */
function fingerprint(inputs) {
  const hash = createHash("sha256");
  /** @type {(name: string) => void} */
  const visit = (name) => {
    const absolute = path.join(root, name);
    const entry = fs.statSync(absolute, { throwIfNoEntry: false });
    if (!entry || name === GENERATED) return;
    if (entry.isFile()) hash.update(`${name}\0`).update(fs.readFileSync(absolute));
    else for (const child of fs.readdirSync(absolute).sort()) visit(path.join(name, child));
  };
  inputs.forEach(visit);
  return hash.digest("hex");
}

/** @type {(step: Step) => string} */
const stampOf = (step) => path.join(step.output, ".kairn-stamp");
/** @type {(step: Step) => boolean} */
const isFresh = (step) => readOr(stampOf(step), "") === fingerprint(step.inputs);

/** Keeps two commands from building at once. Returns the function that lets the next one in. */
async function takeTurn() {
  const lock = path.join(root, ".kairn-build.lock");
  for (;;) {
    try {
      fs.writeFileSync(lock, String(process.pid), { flag: "wx" });
      return () => fs.rmSync(lock, { force: true });
    } catch (error) {
      if (/** @type {NodeJS.ErrnoException} */ (error).code !== "EEXIST") throw error;
    }
    await sleep(200);
    const holder = Number(readOr(".kairn-build.lock", ""));
    const age = Date.now() - (fs.statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now());
    try {
      if (!holder || holder === process.pid || age > 15 * 60_000) throw new Error("Stale lock");
      process.kill(holder, 0);
    } catch {
      fs.rmSync(lock, { force: true });
    }
  }
}

/** @type {(upTo: keyof typeof STEPS) => Promise<void>} */
export async function prepare(upTo) {
  const { needs } = STEPS[upTo];
  const steps = Object.entries(STEPS)
    .slice(0, Object.keys(STEPS).indexOf(upTo) + 1)
    .flatMap(([name, step]) => (!needs || name === upTo || needs.includes(name) ? step : []));
  if (steps.every(isFresh)) return;
  let release = () => {};
  try {
    release = await takeTurn();
    for (const step of steps) {
      if (isFresh(step)) continue;
      if (step.say) console.error(step.say);
      const stamp = fingerprint(step.inputs);
      fs.rmSync(path.join(root, stampOf(step)), { force: true });
      await step.run();
      fs.writeFileSync(path.join(root, stampOf(step)), stamp);
    }
    release();
  } catch (error) {
    release();
    console.error(error instanceof Error ? error.message : error);
    process.exit(2);
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  await prepare(/** @type {keyof typeof STEPS} */ (process.argv[2] ?? "web"));
}

// Peak memory of the process that runs a pipeline, for 100,000 rows and for 1,000,000.
// Usage: npm run build && npx tsx tests/bench/pipeline-memory.ts [file|clear|json|table]...
// It reads /proc, so it needs Linux. It exits with 1 when a ratio is over the limit.

import { readFile, rm } from "node:fs/promises";
import { Readable } from "node:stream";
import { client } from "../support/client";
import { connectorFor, runEnded, startPipeline } from "../support/pipelines";
import { outsideDatabase } from "../support/privacy";
import { spawnKairn, startKairn, temporaryFolder } from "../support/processes";

const SIZES = [100_000, 1_000_000];
const LIMIT = 1.5;
const TRANSFORMS = [
  { type: "filter", formula: "total >= 0" },
  { type: "compute", field: "domain", formula: 'split(email, "@", 2)' },
  { type: "hash", fields: ["email"], keyed: true },
  { type: "mask", fields: ["phone"] },
  { type: "drop", fields: ["name"] },
];

const person = (n) => ({
  id: n,
  name: `Customer ${n}`,
  email: `customer${n}@example.com`,
  phone: `415-555-${1000 + (n % 9000)}`,
  total: n % 500,
});

function* lines(rows, header, line) {
  yield Buffer.from(header);
  for (let start = 0; start < rows; start += 1000)
    yield Buffer.from(
      Array.from({ length: 1000 }, (_, at) => `${line(person(start + at))}\n`).join(""),
    );
}

async function fromFile({ url, api }, pieces) {
  const body = Readable.toWeb(Readable.from(pieces));
  const response = await fetch(`${url}/api/v1/pipelines/uploads`, {
    method: "POST",
    headers: api.headers,
    body,
    duplex: "half",
  });
  return [
    { type: "file", uploadId: (await response.json()).id },
    TRANSFORMS,
    { type: "download", format: "csv" },
  ];
}

const CASES = {
  file: (kairn, rows) =>
    fromFile(
      kairn,
      lines(rows, "id,name,email,phone,total\n", (row) => Object.values(row).join()),
    ),
  // With no transform every value leaves, so every value is examined.
  clear: async (kairn, rows) => (await CASES.file(kairn, rows)).with(1, []),
  json: (kairn, rows) => fromFile(kairn, lines(rows, "", JSON.stringify)),
  async table({ api, databaseUrl }, rows) {
    const shop = await outsideDatabase(
      databaseUrl,
      `CREATE TABLE people AS SELECT n AS id, 'Customer ' || n AS name, 'customer' || n || '@example.com' AS email,
         '415-555-' || 1000 + n % 9000 AS phone, n % 500 AS total FROM generate_series(1, ${rows}) n`,
    );
    const lake = await outsideDatabase(databaseUrl, "SELECT");
    const end = async (database) => ({
      ...(await connectorFor(api, "postgres", database)),
      table: "people",
    });
    return [await end(shop), TRANSFORMS, await end(lake)];
  },
};

async function peakMiB(pid) {
  return Number(/VmHWM:\s*(\d+)/.exec(await readFile(`/proc/${pid}/status`, "utf8"))[1]) / 1024;
}

/** A new worker for each run, so that its peak is that run's alone. */
async function measure(kairn, name, rows) {
  const definition = await CASES[name](kairn, rows);
  const worker = spawnKairn(["worker"], kairn);
  try {
    await worker.printed(/\S/);
    const idle = await peakMiB(worker.pid);
    const run = await runEnded(kairn.api, await startPipeline(kairn.api, ...definition), 600);
    if (run.counts.written !== rows) throw new Error(`The run went wrong: ${JSON.stringify(run)}`);
    const peak = await peakMiB(worker.pid);
    const seconds = (Date.parse(run.completedAt) - Date.parse(run.createdAt)) / 1000;
    console.log(
      `${name}: ${rows} rows in ${seconds.toFixed(1)} s, peak ${peak.toFixed(0)} MiB (${idle.toFixed(0)} before the run)`,
    );
    return peak;
  } finally {
    await worker.kill();
  }
}

const folder = await temporaryFolder();
const env = { OUTBOUND_ALLOWLIST: "127.0.0.1", WORKER_MODE: "external" };
const server = await startKairn({ folder, env });
try {
  const json = async (...args) => JSON.parse((await server.run([...args, "--json"])).stdout);
  const { apiKey } = await json("tenant", "create", "Bench");
  const api = client(server.url, { Authorization: `Bearer ${apiKey}` });
  const kairn = { ...(await json("status")), folder, env, api };
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(CASES)) {
    const [small, large] = [
      await measure(kairn, name, SIZES[0]),
      await measure(kairn, name, SIZES[1]),
    ];
    console.log(`${name}: ratio ${(large / small).toFixed(2)}, limit ${LIMIT}`);
    if (large / small > LIMIT) process.exitCode = 1;
  }
} finally {
  await server.stop();
  await rm(folder, { recursive: true, force: true });
}

import { createReadStream } from "node:fs";
import path from "node:path";
import { Writable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import copyStreams from "pg-copy-streams";
import { event, writeEvents } from "./events";
import {
  call,
  compare,
  inRounds,
  json,
  load,
  note,
  peakMemory,
  quantile,
  seconds,
  shown,
} from "./measure";
import { waitsDuring } from "./quiet-tenant";
import { copy, deploy, scratchFolder } from "./rig";

const discard = () => new Writable({ write: (_, __, done) => done() });

async function importFile(tenant, file, size) {
  const { imported } = await json(tenant, "POST", "/audit-logs/import", createReadStream(file));
  if (imported !== size) throw new Error(`${imported} of ${size} events were imported`);
  await tenant.seal();
}

async function verify(tenant, size) {
  const { intact, verified } = await json(tenant, "GET", "/audit-logs/verify");
  if (!intact || verified < size) throw new Error("The log doesn't verify");
}

export async function exportBundle(tenant) {
  const { id } = await json(tenant, "POST", "/compliance/exports", '{"format":"bundle"}');
  for (let job = {}; job.status !== "completed"; await sleep(250)) {
    job = await json(tenant, "GET", `/compliance/exports/${id}`);
    if (job.error) throw new Error(job.error);
  }
  const headers = { authorization: `Bearer ${tenant.apiKey}` };
  await (await fetch(`${tenant.url}/compliance/exports/${id}/download`, { headers })).body.pipeTo(
    Writable.toWeb(discard()),
  );
  await call(tenant, "DELETE", `/compliance/exports/${id}`);
}

/** Time and peak memory, each in a process that has done nothing else. */
const inFreshProcess = (kairn, work) => async () => {
  await kairn.restart();
  return { seconds: await seconds(work), memory: await peakMemory(kairn.pid()) };
};

/** Imports a log of this size, each round into a new database, and keeps the last. */
async function grow(postgres, size) {
  const file = path.join(await scratchFolder(), "events.jsonl");
  await writeEvents(file, size);
  let [kairn, tenant] = [];
  const [imported] = await inRounds([
    async () => {
      await kairn?.stop();
      await kairn?.sql("TRUNCATE audit_logs");
      kairn = await deploy(postgres);
      tenant = await kairn.tenant();
      return {
        seconds: await seconds(() => importFile(tenant, file, size)),
        memory: await peakMemory(kairn.pid()),
      };
    },
  ]);
  // What autovacuum would do within minutes, so that it doesn't start during a measurement.
  await kairn.sql("VACUUM ANALYZE");
  await kairn.sql("CHECKPOINT");
  const copyOut = async () => ({
    seconds: await copy(
      kairn.env.DATABASE_URL,
      copyStreams.to("COPY audit_logs TO STDOUT"),
      (source) => [source, discard()],
    ),
  });
  const [verified, copied] = await inRounds([
    inFreshProcess(kairn, () => verify(tenant, size)),
    copyOut,
  ]);
  const [exported] = await inRounds([inFreshProcess(kairn, () => exportBundle(tenant))]);
  await kairn.sql("VACUUM");
  return { size, file, kairn, tenant, imported, verified, copied, exported };
}

const list = (query) => ["GET", `/audit-logs?${new URLSearchParams(query)}`];
const FILTERS = ["entityType", "entityId", "action", "userId", "requestId"];
const READS = {
  "no filter": () => list({}),
  ...Object.fromEntries(FILTERS.map((field) => [field, (one) => list({ [field]: one[field] })])),
  subject: (one) => list({ subject: one.subjects[0] }),
  outcome: () => list({ outcome: "failure" }),
  source: () => list({ source: "import" }),
  "one day": (one) =>
    list({ startDate: one.occurredAt.slice(0, 10), endDate: one.occurredAt.slice(0, 10) }),
  "cursor page": (one) => list({ after: one.seq, limit: 100 }),
  proof: (one) => ["GET", `/audit-logs/${one.id}/proof`],
  "subject's preview": (one) => [
    "POST",
    "/dsar/preview",
    JSON.stringify({ subjectId: one.subjects[0] }),
  ],
};
// A preview is limited to 120 a minute.
const SAMPLES = (name) => (name === "subject's preview" ? 30 : 100);

async function reads(logs) {
  for (const log of logs) {
    const rows = await log.kairn.sql(
      "SELECT seq::int, id FROM audit_logs WHERE source = 'import' ORDER BY hashint8(seq) LIMIT 400",
    );
    const [{ first }] = await log.kairn.sql(
      "SELECT min(seq)::int AS first FROM audit_logs WHERE source = 'import'",
    );
    log.samples = rows.map((row) => ({ ...event(row.seq - first, log.size), ...row }));
  }
  for (const [name, read] of Object.entries(READS)) {
    const works = logs.map(
      ({ tenant, samples }) =>
        (round) =>
          load(
            1,
            (sent) => sent < SAMPLES(name),
            (at) => call(tenant, ...read(samples[round * 100 + at])),
          ),
    );
    for (const warmUp of works) await warmUp(3);
    const [small, large] = await inRounds(works);
    compare(`p95 of ${name}`, large.p95, small.p95, "ms", { atMost: 2 });
  }
  const { tenant } = logs[1];
  const search = (q) => async () => ({
    seconds: await seconds(() => call(tenant, ...list({ q }))),
  });
  const [common, absent] = await inRounds([search("billing"), search("nowhere")]);
  note(
    "Text search",
    `${shown(common.seconds)} s for a common word, ${shown(absent.seconds)} s for an absent one`,
  );
}

async function quietDuring(tenant, work) {
  return { p95: quantile(await waitsDuring(tenant, work), 0.95) };
}

async function neighbours({ kairn, tenant, size, file }) {
  const quiet = await kairn.tenant();
  const importers = [await kairn.tenant(), await kairn.tenant(), await kairn.tenant()];
  const works = {
    idle: () => sleep(3000),
    verifies: async () => {
      for (let pass = 0; pass < 2; pass += 1) await verify(tenant, size);
    },
    exports: () => exportBundle(tenant),
    imports: (round) => importFile(importers[round], file, size),
  };
  await quietDuring(quiet, () => sleep(5000));
  const [idle, ...busy] = await inRounds(
    Object.values(works).map((work) => (round) => quietDuring(quiet, () => work(round))),
  );
  for (const [at, name] of Object.keys(works).slice(1).entries()) {
    compare(`A quiet tenant's p95 while another ${name}`, busy[at].p95, idle.p95, "ms", {
      atMost: 3,
    });
  }
}

/** Compares a log of `size` entries with one of a tenth of that. */
export async function scale(postgres, size) {
  const [small, large] = [await grow(postgres, size / 10), await grow(postgres, size)];
  compare("Full verify, against COPY out", large.verified.seconds, large.copied.seconds, "s", {
    atMost: 4,
  });
  for (const [name, work] of Object.entries({
    import: "imported",
    verify: "verified",
    export: "exported",
  })) {
    compare(`Peak memory of ${name}`, large[work].memory, small[work].memory, "MiB", {
      atMost: 1.5,
    });
  }
  note(
    "Import until sealed; bundle export and download",
    `${shown(large.imported.seconds)} s; ${shown(large.exported.seconds)} s`,
  );
  const [{ bytes }] = await large.kairn.sql(
    "SELECT pg_total_relation_size('audit_logs') + pg_total_relation_size('audit_tiles') AS bytes",
  );
  note("Stored for each entry, with indexes and tree", `${shown(bytes / size)} bytes`);
  await reads([small, large]);
  await large.kairn.stop();
  await neighbours(small);
}
